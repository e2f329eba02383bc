# The kept arcs, thinned to a few nodes that are as far apart under upper costs as they were.
#
# The search for shortcuts passes each node many times, so it pays to eliminate most of them first, as a
# contraction hierarchy does. The nodes of the cut network stay, and those that join it later are put back.

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector

from robustsp._core cimport NONE, Adjacency, Link, Workspace, arc_t, node_t

cdef enum:
    OUT = 0
    IN = 1

    # A joint's degree is the geometric mean of its bones in and out. Up to the first of these, eliminating it
    # never adds more bones than it takes away; up to the second, it must not; and then a few more may come.
    EASY_DEGREE = 2
    THRIFTY_DEGREE = 4
    GREATEST_DEGREE = 6

    FIRST_ROOM = 4  # for a joint's attachments on one side
    ATTACHMENTS_AT_ONCE = 256


cdef struct Bone:
    # A kept arc, or two bones in a row with an eliminated joint in the middle.
    int middle         # NONE for an arc
    int first, second  # the two bones; or the arc, in `first`


cdef struct Attachment:
    # A bone, as seen from one of its ends.
    int far, bone
    double upper


cdef struct Attached:
    int first, size, room  # in Skeleton.attachments


cdef struct Joint:
    # A node that kept arcs lead to. Once it is eliminated, its bones do not change.
    Attached[2] bones  # OUT and IN
    node_t node


cdef struct Bridge:
    # A bone that eliminating a joint calls for.
    int tail, head, first, second
    double upper


cdef struct StandingBone:
    int[2] ends  # the places of its tail and its head
    int bone, middle
    double upper


@cython.final
cdef class Skeleton:
    # It owns the workspace's `joint_slot` for as long as it lives.
    cdef CutNetwork cuts
    cdef Workspace workspace
    cdef Allowance allowance
    cdef vector[Joint] joints  # the source is first
    cdef vector[Bone] bones
    cdef vector[Attachment] attachments  # the first `used` belong to joints
    cdef size_t used
    cdef vector[int] standing  # by place: the joints that were never eliminated, and then those put back
    cdef vector[int] place_of  # by joint; NONE unless it stands
    cdef vector[StandingBone] standing_bones  # those between standing joints that hide no other

    # Used only while eliminating.
    cdef vector[Bridge] bridges
    cdef vector[double] one_bone_away  # by joint; infinite except while witnesses are sought

    def __cinit__(self, CutNetwork cuts not None, Allowance allowance not None):
        self.cuts, self.workspace, self.allowance = cuts, cuts.workspace, allowance

    cdef int update(self) except -1 nogil:
        """Catch up with the cut network."""
        cdef size_t count = 0, i
        if self.joints.empty():
            self.copy_kept_arcs()
            self.eliminate_joints()
        for i in range(self.cuts.nodes.size()):
            if self.joint_at(self.cuts.nodes[i].node) != NONE:
                self.put_back(self.joint_at(self.cuts.nodes[i].node))
        for i in range(self.standing_bones.size()):
            self.standing_bones[count] = self.standing_bones[i]
            count += not self.stands(self.standing_bones[i].middle)
        self.standing_bones.resize(count)
        return 0

    cdef inline int joint_at(self, node_t node) noexcept nogil:
        # A stale slot points at some other node, so the scratch array needs no clearing.
        cdef size_t joint = self.workspace.joint_slot[node]
        return <int>joint if joint < self.joints.size() and self.joints[joint].node == node else NONE

    cdef int place_at(self, node_t node) noexcept nogil:
        cdef int joint = self.joint_at(node)
        return NONE if joint == NONE else self.place_of[joint]

    cdef inline bint stands(self, int joint) noexcept nogil:
        return joint != NONE and self.place_of[joint] != NONE

    cdef inline Attachment* attached(self, int joint, int side) noexcept nogil:
        return self.attachments.data() + self.joints[joint].bones[side].first

    cdef inline Attachment* find(self, int near, int side, int far) noexcept nogil:
        cdef Attachment* attached = self.attached(near, side)
        cdef int i
        for i in range(self.joints[near].bones[side].size):
            if attached[i].far == far:
                return &attached[i]
        return NULL

    cdef int copy_kept_arcs(self) except -1 nogil:
        """Breadth first, so that neighbours lie close together in memory."""
        cdef Adjacency outgoing = self.workspace.network.outgoing
        cdef const double* upper = &self.workspace.network.upper[0]
        cdef const unsigned char* kept = &self.workspace.kept[0]
        cdef int tail = 0, head, i
        cdef node_t node
        cdef Link link
        self.attachments.reserve(8 * self.workspace.kept_arcs.shape[0])
        self.bones.reserve(3 * self.workspace.kept_arcs.shape[0])
        self.joints.reserve(self.workspace.to_target.settled_count)
        self.add_joint(self.workspace.source)
        while tail < <int>self.joints.size():
            node = self.joints[tail].node
            for i in range(outgoing.spans[node].first, outgoing.spans[node].last):
                link = outgoing.links[i]
                if kept[link.arc]:
                    head = self.joint_at(link.node)
                    head = self.add_joint(link.node) if head == NONE else head
                    self.add_bone(tail, head, Bone(NONE, link.arc, NONE), upper[link.arc])
            self.allowance.spend(50)
            tail += 1
        return 0

    cdef int add_joint(self, node_t node) except -1 nogil:
        cdef Joint joint
        joint.node = node
        joint.bones[OUT] = Attached(self.make_room(FIRST_ROOM), 0, FIRST_ROOM)
        joint.bones[IN] = Attached(self.make_room(FIRST_ROOM), 0, FIRST_ROOM)
        self.workspace.joint_slot[node] = self.joints.size()
        self.joints.push_back(joint)
        return self.joints.size() - 1

    cdef inline int make_room(self, int room) except -1 nogil:
        self.used += room
        if self.used > self.attachments.size():
            self.attachments.resize(self.used + ATTACHMENTS_AT_ONCE)
            self.allowance.require(self.memory())
        return self.used - room

    cdef inline int add_bone(self, int tail, int head, Bone bone, double upper) except -1 nogil:
        """Of two between the same joints, the cheaper stays."""
        cdef Attachment* parallel = self.find(tail, OUT, head)
        cdef int number = self.bones.size()
        if parallel == NULL:
            self.attach(tail, OUT, Attachment(head, number, upper))
            self.attach(head, IN, Attachment(tail, number, upper))
        elif upper < parallel.upper:
            parallel[0] = Attachment(head, number, upper)
            self.find(head, IN, tail)[0] = Attachment(tail, number, upper)
        else:
            return 0
        self.bones.push_back(bone)
        return 0

    cdef inline int attach(self, int joint, int side, Attachment attachment) except -1 nogil:
        cdef Attached* own = &self.joints[joint].bones[side]
        cdef int first, i
        if own.size == own.room:
            own.room *= 2
            first = self.make_room(own.room)
            for i in range(own.size):
                self.attachments[first + i] = self.attachments[own.first + i]
            own.first = first
        self.attachments[own.first + own.size] = attachment
        own.size += 1
        return 0

    cdef int eliminate_joints(self) except -1 nogil:
        """In rounds, each of which admits joints with more bones than the last."""
        cdef vector[int] left
        cdef size_t count, i
        cdef int joint, degree
        self.one_bone_away.assign(self.joints.size(), INFINITY)
        self.place_of.assign(self.joints.size(), NONE)
        for joint in range(<int>self.joints.size()):
            if self.cuts.slot_of_node(self.joints[joint].node) == NONE:
                left.push_back(joint)
            else:
                self.stand(joint)
        for degree in range(EASY_DEGREE, GREATEST_DEGREE + 1):
            count = 0
            for i in range(left.size()):
                if self.plan_bridges(left[i], degree):
                    self.eliminate(left[i])
                else:
                    left[count] = left[i]
                    count += 1
            left.resize(count)
        for i in range(left.size()):
            self.stand(left[i])
        for i in range(self.standing.size()):
            self.list_bones(self.standing[i], OUT)
        return 0

    cdef bint plan_bridges(self, int joint, int degree) except -1 nogil:
        """List the bones that would take its place, and say whether they are few enough.

        A way through the joint needs no bone if it has a witness: another way that is no dearer.
        """
        cdef const Attachment* outs = self.attached(joint, OUT)
        cdef const Attachment* ins = self.attached(joint, IN)
        cdef int out_count = self.joints[joint].bones[OUT].size, in_count = self.joints[joint].bones[IN].size
        cdef bint seeks_witnesses = in_count * out_count > EASY_DEGREE * EASY_DEGREE
        cdef size_t most = in_count + out_count + max(degree - THRIFTY_DEGREE, 0)
        cdef double upper
        cdef int i, j
        if in_count * out_count > degree * degree:
            return False
        self.allowance.spend(20 * in_count * out_count)
        self.bridges.clear()
        for i in range(in_count):
            if seeks_witnesses:
                self.mark_neighbours(ins[i].far, joint, True)
            for j in range(out_count):
                upper = ins[i].upper + outs[j].upper
                if ins[i].far != outs[j].far and not (seeks_witnesses and self.witness(outs[j].far) <= upper):
                    self.bridges.push_back(Bridge(ins[i].far, outs[j].far, ins[i].bone, outs[j].bone, upper))
            if seeks_witnesses:
                self.mark_neighbours(ins[i].far, joint, False)
            if self.bridges.size() > most:
                return False
        return True

    cdef inline void mark_neighbours(self, int tail, int avoided, bint marking) noexcept nogil:
        cdef const Attachment* outs = self.attached(tail, OUT)
        cdef int i
        for i in range(self.joints[tail].bones[OUT].size):
            self.one_bone_away[outs[i].far] = outs[i].upper if marking else INFINITY
        self.one_bone_away[avoided] = INFINITY

    cdef inline double witness(self, int head) noexcept nogil:
        """The cost of the cheapest way of one or two bones from the joint whose neighbours are marked."""
        cdef const Attachment* ins = self.attached(head, IN)
        cdef double least = self.one_bone_away[head]
        cdef int i
        for i in range(self.joints[head].bones[IN].size):
            least = min(least, self.one_bone_away[ins[i].far] + ins[i].upper)
        return least

    cdef int eliminate(self, int joint) except -1 nogil:
        cdef const Bridge* bridge
        cdef Attached* other
        cdef Attachment* entry
        cdef int side, far, i
        for side in range(2):
            for i in range(self.joints[joint].bones[side].size):
                far = self.attached(joint, side)[i].far
                entry, other = self.find(far, 1 - side, joint), &self.joints[far].bones[1 - side]
                other.size -= 1
                entry[0] = self.attachments[other.first + other.size]
        for i in range(<int>self.bridges.size()):
            bridge = &self.bridges[i]
            self.add_bone(bridge.tail, bridge.head, Bone(joint, bridge.first, bridge.second), bridge.upper)
        return 0

    cdef int stand(self, int joint) except -1 nogil:
        if self.place_of[joint] == NONE:
            self.place_of[joint] = self.standing.size()
            self.standing.push_back(joint)
        return 0

    cdef int put_back(self, int joint) except -1 nogil:
        """With the neighbours that it had when it went, and theirs."""
        cdef size_t done = self.standing.size()
        self.stand(joint)
        while done < self.standing.size():
            self.list_bones(self.standing[done], OUT)
            self.list_bones(self.standing[done], IN)
            done += 1
        return 0

    cdef int list_bones(self, int joint, int side) except -1 nogil:
        """Let the joint's bones on this side stand, with their far ends."""
        cdef const Attachment* attached = self.attached(joint, side)
        cdef StandingBone bone
        cdef int i
        for i in range(self.joints[joint].bones[side].size):
            self.stand(attached[i].far)
            bone.ends[side], bone.ends[1 - side] = self.place_of[joint], self.place_of[attached[i].far]
            bone.bone, bone.upper = attached[i].bone, attached[i].upper
            bone.middle = self.bones[bone.bone].middle
            self.standing_bones.push_back(bone)
        return 0

    cdef inline bint is_cut_arc(self, int bone) noexcept nogil:
        return self.bones[bone].middle == NONE and self.cuts.slot_of_arc(self.bones[bone].first) != NONE

    cdef int append_backward(self, int bone, vector[arc_t]& arcs) except -1 nogil:
        """Append the bone's arcs, from the last to the first."""
        cdef vector[int] waiting
        waiting.push_back(bone)
        while not waiting.empty():
            bone = waiting.back()
            waiting.pop_back()
            while self.bones[bone].middle != NONE:
                waiting.push_back(self.bones[bone].first)
                bone = self.bones[bone].second
            arcs.push_back(self.bones[bone].first)
        return 0

    cdef size_t memory(self) noexcept nogil:
        """Bytes, with room for growing the lists."""
        return 2 * (
            self.joints.size() * sizeof(Joint) + self.bones.size() * sizeof(Bone)
            + self.used * sizeof(Attachment)
        )

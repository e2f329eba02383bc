# Puts the overlay's junctions in a line, from the source to the target.
#
# Any order gives right answers. A good one keeps the frontier narrow and the route moving forward.

from libcpp.algorithm cimport sort
from libcpp.pair cimport pair
from libcpp.vector cimport vector

from robustsp._core cimport NONE, is_nearer

cdef enum:
    SOURCE = 0
    TARGET = 1
    WAITING = -2


cdef int add_progress(Overlay overlay, int origin, vector[double]& progress) except -1 nogil:
    """Add the upper-cost distances from the source, or subtract those to the target."""
    cdef bint forward = origin == SOURCE
    cdef const int* first = overlay.roads_from.data() if forward else overlay.roads_into.data()
    cdef const int* members = overlay.road_from.data() if forward else overlay.road_into.data()
    cdef const Road* road
    cdef int junction, far, i
    cdef double here, distance
    overlay.search.start(origin, 0)
    while overlay.search.heap_size:
        junction = overlay.search.settle()
        here = overlay.search.state[junction].distance
        progress[junction] += here if forward else -here
        for i in range(first[junction], first[junction + 1]):
            road = &overlay.roads[members[i]]
            far, distance = road.head if forward else road.tail, here + road.upper
            if is_nearer(overlay.search, far, distance):
                overlay.search.reach(far, NONE, distance, distance)
    return 0


cdef size_t most_backward(const vector[int]& stack, int tail, const vector[double]& progress) noexcept nogil:
    """The stack holds a cycle from `tail` up. Return the depth of the head of its most backward chain."""
    cdef size_t depth = stack.size() - 1, best = depth
    cdef double least = progress[stack[depth]] - progress[tail]
    while stack[depth] != tail:
        depth -= 1
        if progress[stack[depth]] - progress[stack[depth + 1]] < least:
            best, least = depth, progress[stack[depth]] - progress[stack[depth + 1]]
    return best


cdef int place(Overlay overlay, const vector[double]& progress, vector[int]& position) except -1 nogil:
    """By rising progress, but each junction after those that a travelled road comes from, cycles apart."""
    cdef vector[pair[double, int]] by_progress
    cdef vector[int] stack, next_road = overlay.roads_into
    cdef int size = progress.size(), placed = 1, junction, i
    cdef const Road* road
    cdef size_t depth
    for junction in range(TARGET + 1, size):
        by_progress.push_back(pair[double, int](progress[junction], junction))
    sort(by_progress.begin(), by_progress.end())
    position.assign(size, NONE)
    position[SOURCE], position[TARGET] = 0, size - 1
    for i in range(size - 2):
        if position[by_progress[i].second] == NONE:
            stack.push_back(by_progress[i].second)
        while not stack.empty():
            junction = stack.back()
            position[junction] = WAITING
            if next_road[junction] == overlay.roads_into[junction + 1]:
                position[junction] = placed
                placed += 1
                stack.pop_back()
                continue
            road = &overlay.roads[overlay.road_into[next_road[junction]]]
            next_road[junction] += 1
            if road.travelled and position[road.tail] == NONE:
                stack.push_back(road.tail)
            elif road.travelled and position[road.tail] == WAITING:
                depth = most_backward(stack, road.tail, progress)
                overlay.allowance.spend(stack.size())
                while stack.size() > depth + 1:
                    position[stack.back()] = NONE
                    next_road[stack.back()] -= 1
                    stack.pop_back()
    return 0


cdef int place_junctions(Overlay overlay, vector[int]& position) except -1 nogil:
    cdef vector[double] progress
    progress.assign(overlay.junctions.size(), 0)
    add_progress(overlay, SOURCE, progress)
    add_progress(overlay, TARGET, progress)
    return place(overlay, progress, position)

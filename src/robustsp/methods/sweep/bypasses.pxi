# How much a route may spend on its way from a stage to a junction, before a bypass is the better way there.
#
# A bypass leaves the route at this stage or an earlier one, and pays upper costs. Less the lower cost of
# what the route has driven since, that is a ceiling. Any bypass gives a valid one; it need not be the best.

cimport cython
from libc.math cimport INFINITY
from libcpp.vector cimport vector


cdef struct Hop:
    int tail  # a position
    double upper


cdef enum:
    BLANK = 0  # the window that has no ceilings, for the stages that find no other free


@cython.final
cdef class Bypasses:
    cdef SweepOrder order
    cdef Overlay overlay
    cdef vector[int] hops_into  # by position: where the open roads from earlier positions start in `hops`
    cdef vector[Hop] hops

    # For the stage being left.
    cdef double* ceilings  # by position, from -width on; infinite unless low <= position < high
    cdef vector[double] storage
    cdef int low, high
    cdef int extended  # the hops into the positions up to here have been tried

    # A window for each stage that waits: the greatest ceilings that any move into it has brought, for the
    # last `width` positions that are swept.
    cdef int greatest_width, width
    cdef size_t most_windows
    cdef vector[double] windows
    cdef vector[size_t] window_of  # by stage: where its window starts
    cdef vector[size_t] unused     # likewise

    def __cinit__(self, SweepOrder order not None, int width, size_t most_windows):
        self.order, self.overlay = order, order.overlay
        self.greatest_width, self.most_windows = max(width, 1), most_windows

    cdef int clear(self) except -1 nogil:
        """Turn to a new stage graph, whose first stage has no ceilings."""
        cdef vector[int] heads, roads
        cdef bint leads_on
        cdef size_t i
        for i in range(self.overlay.roads.size()):
            leads_on = self.overlay.roads[i].open and self.order.tail_of(i) < self.order.head_of(i)
            heads.push_back(self.order.head_of(i) if leads_on else -1)
        group_by(heads, self.order.size, self.hops_into, roads)
        self.hops.clear()
        for i in range(roads.size()):
            self.hops.push_back(Hop(self.order.tail_of(roads[i]), self.overlay.roads[roads[i]].upper))
        self.width, self.low, self.high = min(self.greatest_width, self.order.size), 0, 0
        self.storage.assign(self.width + self.order.size, INFINITY)
        self.ceilings = self.storage.data() + self.width
        self.windows.assign(self.width, INFINITY)
        self.window_of.assign(1, BLANK)
        self.unused.clear()
        return 0

    cdef int turn_to(self, int stage, int position, int swept) except -1 nogil:
        """All moves into the stage must be known."""
        cdef const double* window = &self.windows[self.window_of[stage]]
        cdef double* ceilings = self.ceilings
        cdef int first = swept + 1 - self.width, i
        for i in range(self.low, first):
            ceilings[i] = INFINITY
        for i in range(self.width):
            ceilings[first + i] = window[i]
        for i in range(swept + 1, self.high):
            ceilings[i] = INFINITY
        self.overlay.allowance.spend(self.high - self.low)
        self.low, self.high, self.extended = first, swept + 1, swept
        if self.window_of[stage] != BLANK:
            self.unused.push_back(self.window_of[stage])
        self.lower(position, 0)
        return 0

    cdef inline void lower(self, int position, double ceiling) noexcept nogil:
        self.ceilings[position] = min(self.ceilings[position], ceiling)
        self.low, self.high = min(self.low, position), max(self.high, position + 1)

    cdef inline double ceiling_ahead(self, int position) noexcept nogil:
        """Most good ways follow the line, so one scan does nearly as well as a search."""
        cdef double least
        cdef int i
        while self.extended < position:
            self.extended += 1
            least = INFINITY
            for i in range(self.hops_into[self.extended], self.hops_into[self.extended + 1]):
                least = min(least, self.ceilings[self.hops[i].tail] + self.hops[i].upper)
            self.lower(self.extended, least)
        return self.ceilings[position]

    cdef size_t new_window(self) except? 0 nogil:
        cdef size_t window = self.windows.size()
        if not self.unused.empty():
            window = self.unused.back()
            self.unused.pop_back()
        elif window <= self.most_windows * self.width:
            self.windows.resize(window + self.width)
        else:
            window = BLANK
        return window

    cdef int pass_on(self, int stage, int swept, double spent) except -1 nogil:
        """Along a move whose lower cost is `spent`. Stages are numbered as they are first reached."""
        cdef bint is_new = stage == <int>self.window_of.size()
        if is_new:
            self.window_of.push_back(self.new_window())
        if self.window_of[stage] == BLANK:
            return 0
        self.ceiling_ahead(swept)
        cdef const double* ceilings = self.ceilings + swept + 1 - self.width
        cdef double* window = &self.windows[self.window_of[stage]]
        cdef int i
        for i in range(self.width):
            window[i] = ceilings[i] - spent if is_new else max(window[i], ceilings[i] - spent)
        return self.overlay.allowance.spend(self.width // 4)

    cdef size_t memory(self) noexcept nogil:
        """Bytes, with room for growing the lists."""
        return 3 * (self.windows.size() * sizeof(double) + self.window_of.size() * sizeof(size_t))

"""A growing k-d tree that says whether any of its points is nowhere above a given one."""

cimport cython
from libc.math cimport INFINITY
from libcpp.algorithm cimport sort

from robustsp._core cimport NONE

cdef enum:
    BUCKET = 16


cdef inline bint nowhere_above(const double* low, int stride, const double* high, int width) noexcept nogil:
    cdef bint above = False
    cdef int axis
    for axis in range(width):
        above |= low[axis * stride] > high[axis]
    return not above


@cython.final
cdef class ParetoIndex:
    cdef int reset(self, int width) except -1 nogil:
        self.width = width
        self.cells.clear()
        self.corners.clear()
        self.buckets.resize(BUCKET * width)
        return self.add_leaf(0)

    cdef bint covers(self, const double* point) except -1 nogil:
        cdef int width = self.width, index = 0, i
        cdef const Cell* cell
        cdef const double* bucket
        self.stack.clear()
        while True:
            cell = &self.cells[index]
            self.work += width + 4
            if nowhere_above(&self.corners[<size_t>index * width], 1, point, width):
                if cell.axis != NONE:
                    # The point's own side first: that is where a dominator is likeliest.
                    index = cell.below
                    if point[cell.axis] > cell.split:
                        self.stack.push_back(index)
                        index += 1
                    continue
                bucket = &self.buckets[<size_t>cell.below * BUCKET * width]
                self.work += cell.count * width
                for i in range(cell.count):
                    if nowhere_above(bucket + i, BUCKET, point, width):
                        return True
            if self.stack.empty():
                return False
            index = self.stack.back()
            self.stack.pop_back()

    cdef int insert(self, const double* point) except -1 nogil:
        """The point must not be covered, so that no two are equal."""
        cdef int index = 0, axis
        cdef double* corner
        while self.cells[index].axis != NONE:
            corner = &self.corners[<size_t>index * self.width]
            for axis in range(self.width):
                corner[axis] = min(corner[axis], point[axis])
            index = self.cells[index].below + (point[self.cells[index].axis] > self.cells[index].split)
        self.place(index, point, 1)
        return self.split(index) if self.cells[index].count == BUCKET else 0

    cdef int add_leaf(self, int bucket) except -1 nogil:
        self.cells.push_back(Cell(NONE, 0, bucket, 0))
        self.corners.resize(self.corners.size() + self.width, INFINITY)
        return 0

    cdef void place(self, int index, const double* point, int stride) noexcept nogil:
        cdef Cell* cell = &self.cells[index]
        cdef double* corner = &self.corners[<size_t>index * self.width]
        cdef double* slot = &self.buckets[<size_t>cell.below * BUCKET * self.width + cell.count]
        cdef int axis
        for axis in range(self.width):
            slot[axis * BUCKET] = point[axis * stride]
            corner[axis] = min(corner[axis], point[axis * stride])
        cell.count += 1

    cdef int split(self, int index) except -1 nogil:
        """Halve a full leaf across its widest axis."""
        cdef int size = BUCKET * self.width, bucket = self.cells[index].below, below = self.cells.size()
        cdef int widest = 0, middle = BUCKET // 2 - 1, axis, i
        cdef double values[BUCKET]
        cdef double extent = 0, reach
        self.spare.assign(&self.buckets[<size_t>bucket * size], &self.buckets[<size_t>bucket * size] + size)
        for axis in range(self.width):
            for i in range(BUCKET):
                reach = self.spare[axis * BUCKET + i] - self.corners[<size_t>index * self.width + axis]
                if reach > extent:
                    extent, widest = reach, axis
        for i in range(BUCKET):
            values[i] = self.spare[widest * BUCKET + i]
        sort(&values[0], &values[0] + BUCKET)
        while middle and values[middle] == values[BUCKET - 1]:
            middle -= 1
        self.add_leaf(bucket)
        self.add_leaf(self.buckets.size() // size)
        self.buckets.resize(self.buckets.size() + size)
        self.cells[index] = Cell(widest, values[middle], below, 0)
        for i in range(BUCKET):
            self.place(below + (self.spare[widest * BUCKET + i] > values[middle]), &self.spare[i], BUCKET)
        return 0

    cdef size_t take_work(self) noexcept nogil:
        cdef size_t work = self.work
        self.work = 0
        return work

    cdef size_t memory(self) noexcept nogil:
        cdef size_t values = self.corners.capacity() + self.buckets.capacity()
        return self.cells.capacity() * sizeof(Cell) + values * sizeof(double)

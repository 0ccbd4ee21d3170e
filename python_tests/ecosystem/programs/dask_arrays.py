"""dask's threaded scheduler over NumPy, which drops the GIL, and over plain Python."""

import dask
import dask.array
import dask.bag
import numpy

with dask.config.set(scheduler="threads", num_workers=4):
    matrix = dask.array.arange(160_000, chunks=32_000).reshape(400, 400) % 7
    stored = numpy.zeros((400, 400), int)
    dask.array.store(matrix @ matrix.T, stored, lock=True)
    print(stored.sum())
    remainders = dask.bag.range(5000, npartitions=50).map(lambda number: number % 3)
    print(sorted(remainders.frequencies().compute()))

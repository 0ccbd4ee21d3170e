"""joblib on threads, and on loky's processes."""

import math

from joblib import Parallel, delayed

for backend in "threading", "loky":
    roots = Parallel(2, backend=backend)(delayed(math.isqrt)(n * n) for n in range(300))
    print(backend, sum(roots))

"""What a Python user's clock shows against a service at the given URL."""

import sys

from control import bench_control
from derivatives import bench_derivatives
from readers import bench_readers
from small import bench_small

from models import bench_models

if __name__ == "__main__":
    for bench in (bench_models, bench_control, bench_derivatives, bench_readers):
        bench(sys.argv[1])
    bench_small()

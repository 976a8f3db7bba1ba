"""Running a function under a time limit that holds whatever the function is doing."""

from symq.workers.budget import budget, remaining
from symq.workers.child import offer
from symq.workers.pool import SIZE, Stopped, parallel, run, warm_up

__all__ = ["SIZE", "Stopped", "budget", "offer", "parallel", "remaining", "run", "warm_up"]

"""Engines that go wrong on purpose. Workers import this module by name."""

import os
import signal
import time

from restless_cp.engines.paths import Decision


def always_no(instance, control):
    return Decision(None)


def first_arc(instance, control):
    return Decision([0])


def raises(instance, control):
    raise ZeroDivisionError("a bug")


def gets_killed(instance, control):
    os.kill(os.getpid(), signal.SIGKILL)


def hangs(instance, control):
    time.sleep(600)


def eats_memory(instance, control):
    hoard = []
    for _ in range(100):
        hoard.append(b"x" * 20_000_000)
        time.sleep(0.02)


def overclaims(task, control):
    return list(range(len(task.problem.terminal))), len(task.problem.terminal)


def deletes_nothing(task, control):
    return [], 0

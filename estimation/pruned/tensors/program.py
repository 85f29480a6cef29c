"""From recorded steps to a program: drop the work that no output needs, then share out the memory."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, wraps
from threading import Lock
from typing import Any, TypeVar, cast

import numpy as np

from data_pipeline.arrays import Bools, Floats, Ints
from estimation.kernels.lanes import LANES
from estimation.pruned.tensors import kernel
from estimation.pruned.tensors.kernel import TILE_COLUMNS, TILE_ROWS, Table
from estimation.pruned.tensors.recording import UNUSED, ZERO, Addresses, Recorder, Step

Builder = TypeVar("Builder", bound=Callable[..., Any])

_NO_STREAM = np.zeros(0)


@dataclass(frozen=True)
class Program:
    """A function from a batch of input rows to output rows. No row affects another."""

    instructions: Ints
    table: Table
    constants: Floats
    addresses: int
    inputs: int
    outputs: int
    streamed: int

    def run(self, inputs: Floats, stream: Floats = _NO_STREAM) -> Floats:
        """inputs[B, self.inputs] -> [B, self.outputs]."""
        if inputs.shape[1] != self.inputs or stream.size != self.streamed:
            raise ValueError(f"expected rows of {self.inputs} numbers and a stream of {self.streamed}")
        inputs, stream = (np.require(x, np.float64, ["C", "W"]) for x in (inputs, stream.ravel()))
        outputs = np.empty((len(inputs), self.outputs))
        kernel.execute(self.instructions, self.table, self.constants, self._memory(), inputs, stream, outputs)
        return outputs

    def _memory(self) -> Floats:
        """Each address gets one whole cache line: a vector that straddles two loads at half the speed."""
        buffer = np.empty((self.addresses + 1) * LANES)
        first = -(buffer.ctypes.data // buffer.itemsize) % LANES
        memory = buffer[first : first + self.addresses * LANES].reshape(1, -1, LANES)
        memory[0, ZERO] = 0
        return memory


def built_once(build: Builder) -> Builder:
    """Keep what `build` last made. Other threads wait for it, since building takes the most memory."""
    cached, lock = lru_cache(maxsize=4)(build), Lock()

    @wraps(build)
    def waiting(*arguments: Any) -> Any:
        with lock:
            return cached(*arguments)

    return cast(Builder, waiting)


def finish(recorder: Recorder) -> Program:
    """The program that emits what the recorder's steps emit. This empties the recorder.

    The steps of a large model take more memory than anything else, so they are changed in place.
    """
    steps, needed = recorder.steps, _needed(recorder.steps, recorder.addresses)
    for index, step in enumerate(steps):
        steps[index] = _trimmed(step, needed)
    place = _places(steps, recorder.addresses)
    outputs, streamed = _numbers_moved(steps)
    instructions: list[tuple[int, int, int, int]] = []
    tables, constants, position, start = [], [np.zeros(0)], [], 0
    while steps:
        step = steps.pop(0)
        position.append(len(instructions))
        if not (step.target.size or step.code in (kernel.EMIT, kernel.REPEAT, kernel.READ)):
            continue
        if step.code == kernel.CONSTANT:
            first = sum(map(len, constants))
            constants.append(step.numbers)
            step = step._replace(numbers=first + np.arange(len(step.numbers)))
        table, count, size = _encoded(step, place, position)
        instructions.append((step.code, start, count, size))
        tables.append(table.ravel().astype(np.uint32))
        start += table.size
    return Program(
        instructions=np.array(instructions, dtype=np.int64),
        table=np.concatenate(tables),
        constants=np.concatenate(constants),
        addresses=int(place.max()) + 1,
        inputs=recorder.columns,
        outputs=outputs,
        streamed=streamed,
    )


def _numbers_moved(steps: Sequence[Step]) -> tuple[int, int]:
    """How many numbers the steps emit, and how many they read from the stream."""
    passes = np.ones(len(steps), dtype=np.int64)
    for first, last in _loops(steps):
        passes[first:last] = steps[last].numbers[1]
    counted = list(zip(passes.tolist(), steps, strict=True))
    return (
        sum(times * step.sources[0].size for times, step in counted if step.code == kernel.EMIT),
        sum(times * step.target.size for times, step in counted if step.code == kernel.READ),
    )


def _loops(steps: Sequence[Step]) -> Iterator[tuple[int, int]]:
    """The first and the last step of each loop."""
    return ((step.numbers[0], last) for last, step in enumerate(steps) if step.code == kernel.REPEAT)


def _needed(steps: Sequence[Step], addresses: int) -> Bools:
    """Which addresses the outputs depend on. A loop is gone through until it adds no more."""
    needed = np.zeros(addresses, dtype=bool)
    for last in reversed(range(len(steps))):
        _need_sources(steps[last], needed)
        growing = steps[last].code == kernel.REPEAT
        while growing:
            known = np.count_nonzero(needed)
            for step in reversed(steps[steps[last].numbers[0] : last]):
                _need_sources(step, needed)
            growing = bool(np.count_nonzero(needed) > known)
    return needed


def _need_sources(step: Step, needed: Bools) -> None:
    wanted = needed[step.target]
    if step.code == kernel.PRODUCT:
        needed[step.sources[0][wanted.any(axis=1)]] = needed[step.sources[1][wanted.any(axis=0)]] = True
    elif step.code in (kernel.ADD, kernel.MULTIPLY):
        needed[step.sources[0][wanted]] = needed[step.sources[1][wanted]] = True
    elif step.sources and (step.code in (kernel.EMIT, kernel.REPEAT) or wanted.any()):
        needed[step.sources[0]] = True


def _trimmed(step: Step, needed: Bools) -> Step:
    """The step, less the part of it that nothing needs."""
    code, target, sources, numbers = step
    wanted = needed[target]
    if code in (kernel.ADD, kernel.MULTIPLY):
        return Step(code, target[wanted], (sources[0][wanted], sources[1][wanted]))
    if code in (kernel.LOAD, kernel.CONSTANT):
        return Step(code, target[wanted], (), numbers[wanted])
    if code == kernel.PRODUCT:
        rows, columns = _by_demand(wanted.sum(axis=1)), _by_demand(wanted.sum(axis=0))
        target = np.where(wanted, target, UNUSED)[rows[:, None], columns]
        return Step(code, target, (sources[0][rows], sources[1][columns]))
    if code in (kernel.SOLVE, kernel.MATTERS) and not wanted.any():
        return Step(code, target.ravel()[:0])
    return step


def _by_demand(counts: Ints) -> Ints:
    """The places with a count, largest first. This gathers the unwanted entries into whole tiles."""
    return np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]


def _places(steps: Sequence[Step], addresses: int) -> Addresses:
    """A place in memory for each address. A place is used again once its last reader has run."""
    last_use = np.full(addresses, -1, dtype=np.int32)
    for index, step in enumerate(steps):
        for used in (step.target, *step.sources):
            last_use[used] = index
    last_use[[ZERO, UNUSED]] = -1
    place = np.zeros(addresses, dtype=np.int32)
    place[UNUSED] = UNUSED
    free, count, loops = np.zeros(0, dtype=np.int32), UNUSED + 1, dict(_loops(steps))
    for index, step in enumerate(steps):
        if index in loops:  # every pass needs whatever came from before the loop
            last_use[(place > 0) & (last_use >= index) & (last_use < loops[index])] = loops[index]
        new = np.sort(step.target[place[step.target] == 0], axis=None)
        more = max(0, len(new) - len(free))
        free = np.concatenate([free, np.arange(count, count + more, dtype=np.int32)])
        count += more
        place[new] = np.sort(free[: len(new)])
        dead = _last_used(step, index, last_use)
        free = np.concatenate([place[dead], free[len(new) :]])  # what was freed last is still in the cache
    return place


def _last_used(step: Step, index: int, last_use: Addresses) -> Ints:
    """The addresses that nothing needs after this step, each once."""
    if step.code == kernel.REPEAT:
        return np.flatnonzero(last_use == index)
    used = np.concatenate([addresses.ravel() for addresses in (step.target, *step.sources)])
    dead = np.sort(used[last_use[used] == index])
    return np.asarray(dead[np.diff(dead, prepend=ZERO) > 0])


def _encoded(step: Step, place: Addresses, position: Sequence[int]) -> tuple[Any, int, int]:
    """A step's table, count and size, as `kernel` lists them. `position` is each step's instruction."""
    target, sources = place[step.target], [place[source] for source in step.sources]
    match step.code:
        case kernel.LOAD | kernel.CONSTANT | kernel.READ:
            return np.column_stack([target, step.numbers]), len(target), len(target)
        case kernel.ADD | kernel.MULTIPLY:
            return np.column_stack([target, *sources]), len(target), 0
        case kernel.PRODUCT if target.shape[0] >= target.shape[1]:
            return _tiled(target, sources[0], sources[1])
        case kernel.PRODUCT:
            return _tiled(target.T, sources[1], sources[0])
        case kernel.SOLVE:
            return np.append(sources[0], target), len(sources[0]), sources[0].shape[1]
        case kernel.MATTERS:
            return np.append(target, sources[0]), len(sources[0]), sources[0].shape[1]
        case kernel.REPEAT:
            return sources[0], step.numbers[1], position[step.numbers[0]]
    return sources[0], len(sources[0]), 0


def _tiled(target: Addresses, left: Addresses, right: Addresses) -> tuple[Addresses, int, int]:
    """The table of target = left right', without the tiles in which nothing is wanted."""
    inner = left.shape[1]
    left, right = _blocks(left, TILE_ROWS), _blocks(right, TILE_COLUMNS)
    whole = np.full((len(left) * TILE_ROWS, len(right) * TILE_COLUMNS), UNUSED, dtype=np.int32)
    whole[: target.shape[0], : target.shape[1]] = target
    tiles = whole.reshape(len(left), TILE_ROWS, len(right), TILE_COLUMNS).swapaxes(1, 2)
    rows, columns = np.nonzero((tiles != UNUSED).any(axis=(2, 3)))
    head = np.empty((len(rows), TILE_ROWS * TILE_COLUMNS + 2), dtype=np.int32)
    head[:, :-2] = tiles[rows, columns].reshape(len(rows), -1)
    head[:, -2] = head.size + rows * inner * TILE_ROWS
    head[:, -1] = head.size + left.size + columns * inner * TILE_COLUMNS
    return np.concatenate([head.ravel(), left.ravel(), right.ravel()]), len(rows), inner


def _blocks(factors: Addresses, height: int) -> Addresses:
    """[rows, inner] -> [blocks, inner, height], with zeros after the last row."""
    rows, inner = factors.shape
    padded = np.full((rows + -rows % height, inner), ZERO, dtype=np.int32)
    padded[:rows] = factors
    return padded.reshape(-1, height, inner).swapaxes(1, 2)

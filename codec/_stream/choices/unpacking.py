"""How far a writer looks inside its input, and the memory that this takes."""

from typing import NamedTuple, Self

from codec._models.numeric.limits import BLOCK_SAMPLES

MEMORY_PER_NUMBER = 80  # It passes through several arrays of 64-bit words.
NUMPY_MEMORY = 20 << 20
FEWEST_NUMBERS = 1 << 15  # In a block, under any limit.
_MEMORY_PER_BYTE = 5  # Of content: its copies on the way through a container and into a model.


class Unpacking(NamedTuple):
    level: int  # For arrays.
    room: int = 48 << 20  # The bytes that the contents of a block may add up to.
    most_numbers: int = BLOCK_SAMPLES  # For one model. With 0, arrays stay with the other bytes.

    @property
    def memory(self) -> int:
        """The most that a thread takes beside its model."""
        for_numbers = self.most_numbers and NUMPY_MEMORY + MEMORY_PER_NUMBER * self.most_numbers
        return _MEMORY_PER_BYTE * self.room + for_numbers

    def within(self, memory: int) -> Self:
        numbers = min((memory // 2 - NUMPY_MEMORY) // MEMORY_PER_NUMBER, self.most_numbers)
        lean = self._replace(
            room=0, most_numbers=max(numbers, 0) // FEWEST_NUMBERS * FEWEST_NUMBERS
        )
        return lean._replace(room=min(max(memory - lean.memory, 0) // _MEMORY_PER_BYTE, self.room))

"""The stream as the standards read it: highest bit first, of each byte or else of each output."""

import numpy as np

from ...families.block import Block


def bits_of(block: Block) -> np.ndarray:
    """One bit a byte, made once for all the units."""
    return block.shared("bits, highest first", lambda: _unpacked(block))


def _unpacked(block: Block) -> np.ndarray:
    layout = block.layout
    if layout.bits == layout.width:
        return np.unpackbits(block.packed)
    bits = np.unpackbits(block.outputs.astype(f">u{layout.size}").view(np.uint8))
    return bits.reshape(-1, layout.width)[:, -layout.bits :].ravel()


def bytes_of(block: Block) -> np.ndarray:
    """The same bits, as far as they make whole bytes."""
    if block.layout.bits == block.layout.width:
        return block.packed
    bits = bits_of(block)
    return np.packbits(bits)[: len(bits) // 8]

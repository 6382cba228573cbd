"""A program that puts new blocks into a JPEG and copies the rest, as jpegtran would.

    python transcoder.py LIBRARY VERSION {standard,optimized,progressive} < input > result.jpg

LIBRARY is libjpeg, or a library that is linked to it, and VERSION is one of `VERSIONS`. The input
is a `LENGTH` and the JPEG file, then runs of blocks, each a `RUN` and its int16 coefficients, then
a `RUN` of no blocks. The file comes first, so it is unpacked while the caller codes the blocks.

It is a process of its own because libjpeg ends the process on any error. It calls libjpeg itself,
since Pillow gives no access to coefficients, and the jpeglib package decodes a file three times and
writes neither progressive files nor a fourth component. It imports little, so that it starts in a
few milliseconds.
"""

import ctypes
import mmap
import struct
import sys
from ctypes import CFUNCTYPE, POINTER, c_double, c_int, c_size_t, c_uint, c_ulong, c_void_p

LENGTH = struct.Struct("=Q")  # of the JPEG file, in bytes
RUN = struct.Struct("=4I")  # component, row, first column, number of blocks
VERSIONS = (62, 70, 80)  # The structures below suit these; libjpeg checks its caller's version.
_BLOCK_BYTES = 128
_ROOM = 4096  # Each of libjpeg's structures is smaller than this.


class _MemoryManager(ctypes.Structure):
    """The start of jpeg_memory_mgr."""

    _fields_ = (
        ("earlier_methods", c_void_p * 8),
        (
            "access_virt_barray",
            CFUNCTYPE(POINTER(c_void_p), c_void_p, c_void_p, c_uint, c_uint, c_int),
        ),
    )


class _ErrorManager(ctypes.Structure):
    """The start of jpeg_error_mgr."""

    _fields_ = (
        ("error_exit", c_void_p),
        ("other_methods", c_void_p * 4),
        ("msg_code", c_int),
        ("msg_parm", c_int * 20),
        ("trace_level", c_int),
        ("num_warnings", ctypes.c_long),
        ("rest", ctypes.c_char * _ROOM),
    )


def _codec_type(version: int) -> type[ctypes.Structure]:
    """The start of jpeg_compress_struct. A decompressor has the same first two fields."""
    since_7 = 4 if version >= 70 else 0  # Version 7 added two groups of four fields.

    class Codec(ctypes.Structure):
        _fields_ = (
            ("err", POINTER(_ErrorManager)),
            ("mem", POINTER(_MemoryManager)),
            ("progress_and_client_data", c_void_p * 2),
            ("kind_and_state", c_int * 2),
            ("dest", c_void_p),
            ("input_layout", c_int * 4),
            ("input_gamma", c_double),
            ("scale_and_size", c_uint * since_7),
            ("output_layout", c_int * 3),
            ("components_and_quantization", c_void_p * 5),
            ("q_scale_factor", c_int * since_7),
            ("huffman_tables", c_void_p * 8),
            ("arithmetic_tables", ctypes.c_ubyte * 48),
            ("num_scans", c_int),
            ("scan_info", c_void_p),
            ("raw_data_in", c_int),
            ("arith_code", c_int),
            ("optimize_coding", c_int),
            ("rest", ctypes.c_char * _ROOM),
        )

    return Codec


def _create(library: ctypes.CDLL, version: int, function: str) -> ctypes.Structure:
    """A compressor or a decompressor.

    libjpeg wants to be told the size of its structure, which depends on the platform. It names
    that size when it is given a wrong one, so the first call only asks.
    """
    errors, codec, create = _ErrorManager(), _codec_type(version)(), getattr(library, function)
    library.jpeg_std_error(ctypes.byref(errors))
    codec.err = ctypes.pointer(errors)
    fatal, carry_on = errors.error_exit, CFUNCTYPE(None, c_void_p)(lambda _: None)
    errors.error_exit = ctypes.cast(carry_on, c_void_p)
    create(ctypes.byref(codec), version, c_size_t(0))
    errors.error_exit = fatal
    create(ctypes.byref(codec), version, c_size_t(errors.msg_parm[0]))
    return codec


def _take(count: int) -> bytes:
    data = sys.stdin.buffer.read(count)
    return data if len(data) == count else sys.exit("the input ends early")


def main(path: str, version: str, coding: str) -> None:
    """Copy the JPEG on stdin to stdout, with the blocks that follow it put in."""
    library = ctypes.CDLL(path)
    library.jpeg_read_coefficients.restype = POINTER(c_void_p)
    reader = _create(library, int(version), "jpeg_CreateDecompress")
    writer = _create(library, int(version), "jpeg_CreateCompress")
    source, target = ctypes.byref(reader), ctypes.byref(writer)
    (length,) = LENGTH.unpack(_take(LENGTH.size))
    memory = mmap.mmap(-1, 2 * length)  # It holds the file, and later the result.
    sys.stdin.buffer.readinto(memoryview(memory)[:length])  # type: ignore[union-attr]
    start = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    library.jpeg_mem_src(source, c_void_p(start), c_ulong(length))
    library.jpeg_read_header(source, 1)
    components = library.jpeg_read_coefficients(source)
    while (run := RUN.unpack(_take(RUN.size)))[3]:
        component, row, column, count = run
        data = _take(count * _BLOCK_BYTES)
        rows = reader.mem.contents.access_virt_barray(source, components[component], row, 1, 1)
        ctypes.memmove(rows[0] + column * _BLOCK_BYTES, data, len(data))
    library.jpeg_copy_critical_parameters(source, target)
    # A damaged file can hold values that the standard tables have no code for. libjpeg notices
    # them only while it fits tables, and would otherwise spoil all that follows.
    writer.optimize_coding = coding != "standard" or reader.err.contents.num_warnings > 0
    if coding == "progressive":
        library.jpeg_simple_progression(target)
    result, size = c_void_p(start), c_ulong(len(memory))  # libjpeg moves on if it needs more.
    library.jpeg_mem_dest(target, ctypes.byref(result), ctypes.byref(size))
    library.jpeg_write_coefficients(target, components)
    library.jpeg_finish_compress(target)
    sys.stdout.buffer.write((ctypes.c_char * size.value).from_address(result.value or 0))


if __name__ == "__main__":
    main(*sys.argv[1:])

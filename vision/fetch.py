"""The child process of a download. Usage: python fetch.py REPOSITORY REVISION FILE FOLDER

It is run by its path, so that it loads nothing but the hub's client. On a failure it prints the
number of an error of the disk, or else a few words.
"""

import errno
import os
import shutil
import sys
import threading
from collections.abc import Iterator

_OF_THE_DISK = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EROFS)
_CHUNK = 256 * 1024  # The client's own 10 MB would leave a slow line's progress standing still.


def fetch(repository: str, revision: str, file: str, folder: str) -> int:
    """Download one file into `folder`, and return the exit status."""
    try:
        from huggingface_hub import constants, get_hf_file_metadata, hf_hub_download, hf_hub_url

        constants.DOWNLOAD_CHUNK_SIZE = _CHUNK
        # This fails at once with no network, where the download would try for half a minute.
        get_hf_file_metadata(hf_hub_url(repository, file, revision=revision))
        hf_hub_download(repository, file, revision=revision, local_dir=folder)
    except Exception as error:
        print(_explain(error), flush=True)
        return 1
    return 0


def _end_with_parent(folder: str) -> None:
    os.read(0, 1)  # Nothing is ever sent, so this returns when the parent has gone.
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _explain(error: BaseException) -> str:
    """The client wraps its errors, and their kinds differ between its versions."""
    for each in _causes(error):
        if isinstance(each, ImportError):
            return f"the installation lacks {each.name}; install Texweave again"
        if isinstance(each, OSError) and each.errno in _OF_THE_DISK:
            return str(each.errno)
        if type(each).__name__ == "OfflineModeIsEnabled":
            return "HF_HUB_OFFLINE forbids it"
        if status := getattr(getattr(each, "response", None), "status_code", None):
            return f"the server answered with error {status}; try again later"
    return "the connection failed; check the network and try again"


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, args=sys.argv[-1:], daemon=True).start()
    sys.exit(fetch(*sys.argv[1:]))

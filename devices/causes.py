"""Why the system refused something, in words that can be translated. Its own are often English, even on Windows."""

import errno

from devices.messages import Message

_CAUSES = {
    errno.ENOENT: Message("No such file or directory"),
    errno.EACCES: Message("Permission denied"),
    errno.EPERM: Message("Operation not permitted"),
    errno.ENOSPC: Message("No space left on device"),
    errno.EROFS: Message("Read-only file system"),
    errno.EIO: Message("Input/output error"),
    errno.ENOTDIR: Message("Not a directory"),
    errno.EISDIR: Message("Is a directory"),
    errno.EEXIST: Message("File exists"),
    errno.ENAMETOOLONG: Message("File name too long"),
    errno.EFBIG: Message("File too large"),
    errno.ENODEV: Message("No such device"),
    errno.ECONNREFUSED: Message("Connection refused"),
    errno.ECONNRESET: Message("Connection reset by peer"),
    errno.ETIMEDOUT: Message("Connection timed out"),
    errno.EHOSTUNREACH: Message("No route to host"),
    errno.ENETUNREACH: Message("Network is unreachable"),
    errno.EADDRINUSE: Message("Address already in use"),
}


def cause_of(error: BaseException) -> Message | str:
    # A socket's own deadline gives no number.
    number = errno.ETIMEDOUT if isinstance(error, TimeoutError) else getattr(error, "errno", None)
    # A TLS or name look-up error numbers its causes in a way of its own.
    if type(error).__module__ == "builtins" and number in _CAUSES:
        return _CAUSES[number]
    return str(getattr(error, "strerror", None) or error or type(error).__name__).rstrip(". ")

import psutil


def is_gone(process):
    """An orphan stays a zombie where the first process reaps none, as in many containers."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True

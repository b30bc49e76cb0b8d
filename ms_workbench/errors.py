"""Errors whose message is written for the user and shown without a traceback."""


class WorkbenchError(Exception):
    """Something the user can put right. The message names the file or page, and the cause."""


class InputError(WorkbenchError):
    """A file, query or argument cannot be used."""


class EditError(WorkbenchError):
    """An edit makes no sense on this page; nothing was changed."""


class StoreError(WorkbenchError):
    """The project could not be read or written; nothing was changed."""


class DamagedStoreError(StoreError):
    """The project's database is corrupt, and a backup may help."""


class NewerVersionError(StoreError):
    """The project holds something that only a later version of the program understands."""


class ChangedScanError(InputError):
    """A page's file now holds another image than the one that its layout was made on."""


class Cancelled(Exception):
    """The user stopped long work. What was finished by then is kept."""

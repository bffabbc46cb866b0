"""The page's own words, and the phone's way of saying what names a key on the laptop."""

from acquisition.language import say, translate
from devices.messages import Message

# The page fills in the braces.
_PAGE = {
    "connecting": Message("Looking for the laptop"),
    "sameNetwork": Message("Stay near the laptop, on the same Wi-Fi, with mobile data off."),
    "unpaired": Message("This phone is not paired"),
    "scan": Message("Scan the code on the laptop's screen, with the camera or the browser."),
    "otherTrial": Message("The laptop has another trial open"),
    "weChat": Message("Open this page in the browser"),
    "weChatHow": Message("WeChat cannot keep your values. Tap the dots at the top right, then Open in Browser."),
    "name": Message("Your name"),
    "nameWhy": Message("Each value that you type is saved under it."),
    "start": Message("Start"),
    "choose": Message("What will you measure?"),
    "simulated": Message("SIMULATED"),
    "online": Message("Connected"),
    "offline": Message("Out of range"),
    "closed": Message("Laptop stopped"),
    "offlineHow": Message("Go on typing. Values wait here until the laptop answers."),
    "needsLaptop": Message("That needs the laptop, which is out of range."),
    "noAnswer": Message("No answer came. See what the page shows before you tap again."),
    "noStorage": Message("This browser keeps nothing. Do not close the page while a value waits."),
    "noSound": Message("Tap anywhere to turn the sound on."),
    "waiting": Message("On this phone only"),
    "waitingCount": Message("{count} on this phone only"),
    "forTrial": Message("Waits for trial {trial} to be opened on the laptop."),
    "saved": Message("SAVED"),
    "notSaved": Message("NOT SAVED"),
    "byHand": Message("BY HAND"),
    "notNumber": Message('"{text}" is not a number. Write it like 12.5.'),
    "notAbove": Message("{value} must be more than {other} ({name}). Measure it again."),
    "filled": Message("{value} is saved here already."),
    "filledBy": Message("{name} has saved {value} here."),
    "onLaptop": Message("If that is the wrong one, correct it on the laptop."),
    "bounce": Message("{text} came twice within a second, and counts once."),
    "elsewhere": Message("The laptop's instrument is not at this step, so type the value."),
    "stale": Message("This is as it stood when the laptop was last heard."),
    "doneToday": Message("Done for today. Dry the tins, then resume this trial"),
    "review": Message("Saved, but check it"),
    "theirs": Message("This is the last thing in the section, and it is {name}'s. Undo goes back one at a time."),
    "unused": Message("Typed on a phone and left unused: {what}"),
    "takenBack": Message("No longer saved, since it was taken back elsewhere: {what}"),
    "goOn": Message("Tap here to go on."),
    "retake": Message("{value} stands until the new value is saved."),
    "others": Message("Also on this section: {names}"),
    "loads": Message("Loads ({count}): {sum}"),
    "doubt": Message("In doubt"),
    "done": Message("All measured"),
    "doneHere": Message("All typed, but not all saved yet. Walk back to the laptop."),
    "another": Message("Another section"),
    "steps": Message("Go to"),
    "result": Message("Result"),
    "save": Message("Save"),
    "addLoad": Message("Add load"),
    "erase": Message("Erase"),
    "type": Message("Type"),
    "reading": Message("Show reading"),
    "capture": Message("Capture"),
    "close": Message("Close"),
    "accept": Message("Accept"),
    "undo": Message("Undo"),
    "nothingToUndo": Message("There is nothing to undo."),
    "undone": Message("Undone: {what}"),
    "onItsWay": Message("That may have reached the laptop. Undo it once you are in range."),
    "skip": Message("Skip"),
    "note": Message("Note"),
    "photo": Message("Photo"),
    "photoOf": Message("What does the photo show?"),
    "camera": Message("Take a photo"),
    "album": Message("Choose from the album"),
    "unreadable": Message("This phone cannot read that picture. If it is HEIC, set the camera to JPEG."),
    "makeIt": Message("Make it {value}"),
    "confirm": Message("It is right"),
    "again": Message("Send it again"),
    "asNote": Message("Keep it as a note"),
    "discard": Message("Discard it"),
    "back": Message("Back"),
    "unread": Message("The laptop could not read that. Reload the page while in range."),
    "otherwise": Message("If it is neither, undo it and type it again, or correct it on the laptop."),
}
_BY_TAP = {
    Message("Type the value, then Enter"): Message("BY HAND"),
    Message("Next load, or Enter to close"): Message("Next load, or tap Close"),
    Message("Next load; or the empty container, or Enter, to close"): Message(
        "Next load; or the empty container, or tap Close"
    ),
    Message("Not back at zero. If that is this step's load, press Space; if not, clean or zero the scale."): Message(
        "Not back at zero. If that is this step's load, tap Capture; if not, clean or zero the scale."
    ),
    Message("Press Space when the instrument is in place"): Message("Tap Capture when the instrument is in place"),
    Message(
        "Not saved: if this {value} is a load, accept it. If it is mud in the container, scrape that and press Enter."
    ): Message("Not saved: if this {value} is a load, accept it. If it is mud, scrape that out and tap Close."),
    Message("Not saved: that looks like the empty container. If the loads are complete, press Enter."): Message(
        "Not saved: that looks like the empty container. If the loads are complete, tap Close."
    ),
    Message(
        "Not closed: only {total} so far, and about {expected} is expected. Weigh the rest, or press Enter to close."
    ): Message("Not closed: only {total} so far, and about {expected} is expected. Weigh the rest, or tap Close."),
    Message(
        "Not saved: the total is {total} already. If this {value} is part of it, accept it; if clods, press Enter."
    ): Message(
        "Not saved: the total is {total} already. If this {value} is part of it, accept it; if clods, tap Close."
    ),
}


def page_words() -> dict[str, str]:
    return {key: translate(message.template) for key, message in _PAGE.items()}


def said(message: Message | None) -> str:
    if message is None:
        return ""
    return say(Message(_BY_TAP.get(Message(message.template), message).template, **message.values))

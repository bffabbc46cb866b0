"""The subcommands. Each is a module beside this one."""

from devices.messages import Message

# Name, module, summary.
COMMANDS = {
    "demo": ("demo", Message("run a whole trial on simulated instruments")),
    "run": ("run", Message("start or resume a trial")),
    "setup": ("setup", Message("connect an instrument and write the rig")),
    "monitor": ("monitor", Message("watch live readings")),
    "profiles": ("profiles", Message("list the instrument profiles")),
    "decode": ("decode", Message("turn recorded bytes into readings")),
    "learn": ("learn", Message("write a profile from recordings and what the display showed")),
    "simulate": ("simulate", Message("run simulated instruments, and write the rig that reaches them")),
    "list": ("listing", Message("list the stored trials")),
    "show": ("show", Message("show a stored trial's result")),
    "replay": ("replay", Message("run a trial's kept signal through capture again, storing nothing")),
    "score": ("score", Message("judge a sheet, storing nothing")),
    "report": ("report", Message("write a trial's test report as a PDF")),
    "template": ("template", Message("write the report's Word template, to make the station's own from")),
    "export": ("export", Message("write a trial as a workbook, a CSV sheet or a bundle")),
    "import": ("importing", Message("store a sheet or a bundle as a trial")),
    "verify": ("verify", Message("check that stored records are unchanged")),
    "void": ("void", Message("mark a trial as void, with a reason")),
    "photo": ("photo", Message("add photos to a trial, list them, or take one back")),
    "backup": ("backup", Message("copy every trial and the station's settings to a USB stick")),
    "restore": ("restore", Message("bring trials back from a backup, or from the data folder's own copies")),
    "publish": ("publish", Message("send stored trials to the station")),
    "collect": ("collect", Message("receive the crews' trials at the station")),
    "selftest": ("selftest", Message("check this installation and print a dated record")),
}

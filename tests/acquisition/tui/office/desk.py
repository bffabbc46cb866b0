"""What a person at the office does again and again."""

from acquisition.record.journal import Journal
from acquisition.record.summaries import summaries


def listed(tester):
    return [trial.id for trial in tester.app.screen_stack[1].query_one("Listing").items]


def stored(data):
    with Journal(data, create=False) as journal:
        return {trial.id: trial for trial in summaries(journal)}


def heads(data):
    with Journal(data, create=False) as journal:
        return {chain.id: chain.head for chain in journal.chains()}


async def answer(tester, screen, *keys):
    await tester.on(screen)
    await tester.press(*keys)


async def reads(tester, *texts):
    """As `sees`, wherever a dialog has broken its lines."""

    def paragraphs():
        shown = tester.app.screen.query("Prose")
        return " ".join(text for prose in shown for text, _style in prose.paragraphs)

    await tester.until(lambda: all(text in paragraphs() for text in texts))


async def at_home(tester):
    await tester.until(lambda: type(tester.app.screen).__name__ == "HomeScreen" and tester.app.screen.shortcuts())

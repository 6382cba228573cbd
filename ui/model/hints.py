"""The line that says what to do next."""

from .document.state import LAYERS, SKETCH
from .editor import Editor
from .edits.kinds import title_of
from .tools.gestures import Polygon


def hint(editor: Editor) -> str:
    """One line on what to do next."""
    session, toolbox, review = editor.session, editor.toolbox, editor.reviewer.review
    state, tool = session.state, toolbox.tool
    if isinstance(toolbox.gesture, Polygon):
        return "Double-click or press Enter to close it. Backspace takes a corner back."
    if review and review.compared:
        return "Click the result that you want. Esc goes back to the picture."
    if (task := editor.scheduler.job) and not session.workspace.live:
        return f"{task.title}: working. Press Esc to cancel."
    if editor.guessing.coming:
        return "This is the plain fill, and a guessed one is on its way. Enter applies this one."
    if toolbox.layer == SKETCH and not editor.needs_selection:
        return f"{LAYERS[SKETCH].hint} {'Enter applies it.' if review else ''}"
    if toolbox.layer == SKETCH:
        return "Select what is to be replaced first, and then sketch what belongs there."
    if toolbox.layer and (how := LAYERS[toolbox.layer].hint):
        return f"{how} Then press {'T to try again' if review else 'Enter'}."
    if own := tool.hint(toolbox.kit, state):
        return own
    if state.opened and (edit := state.edit(state.opened.number)) and not session.workspace.result:
        name = f"{title_of(edit)} {edit.number}"
        if review is None:
            return f"Enter makes {name} again with this mask, and Esc leaves it as it was."
        return f"Paint or erase to change the mask of {name}, or change an option. Enter closes it."
    if review:
        again = ", T tries again" if review.operation.varies else ""
        original = " Hold \\ to see the original." if editor.output == "picture" else ""
        missed = tool.points and editor.reviewer.unfilled and " Shift-click what it has missed."
        return f"Enter applies this{again} and Esc discards it.{missed or original}"
    if tool.points and not toolbox.kit.pointing.ready:
        return "The model is looking at the picture. You can click or drag already."
    if editor.needs_selection and tool.modes:
        return f"{tool.help} Then press Enter."
    if missing := editor.missing_input:
        return missing
    if (added := editor.additions.to_selection) and added.tiles:
        return "Press Enter to remove. What the selection missed shows in amber, and goes too."
    return session.workspace.hint(state, session.choices)

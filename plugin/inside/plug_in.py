"""The plug-in itself: it registers the manifest's procedures and runs them."""

import sys
from collections.abc import Callable
from functools import partial
from typing import ClassVar

import gi

gi.require_version("Babl", "0.1")
gi.require_version("Gegl", "0.4")
gi.require_version("Gimp", "3.0")
from gi.repository import Gegl, Gimp, GLib, GObject  # noqa: E402

from . import arguments, canvas, system  # noqa: E402
from .arguments import Declaration  # noqa: E402
from .bridge import Engine, ModelWanted, PlugInError  # noqa: E402
from .call import Abandoned, GimpCall  # noqa: E402
from .procedures import PREVIEWED, PROCEDURES, check_start  # noqa: E402

_MENU = "<Image>/Filters/Texweave"


class Texweave(Gimp.PlugIn):
    """The suite."""

    declared: ClassVar[dict[str, Declaration]]  # by the procedure's name
    engine: Callable[[], Engine]
    _has_answered = False

    def do_set_i18n(self, name: str) -> bool:
        """There are no translations for GIMP to look for."""
        return False

    def do_query_procedures(self) -> list[str]:
        """The names of the procedures."""
        return list(self.declared)

    def do_create_procedure(self, name: str) -> Gimp.Procedure:
        """Describe one procedure to GIMP."""
        declared = self.declared[name]
        procedure = Gimp.ImageProcedure.new(self, name, Gimp.PDBProcType.PLUGIN, self._run, None)
        procedure.set_image_types("*")  # An indexed image gets a message, not a greyed-out entry.
        procedure.set_sensitivity_mask(Gimp.ProcedureSensitivityMask.DRAWABLE)
        procedure.set_menu_label(declared["label"])
        procedure.set_documentation(declared["help"], declared["help"] + ".", None)
        procedure.set_attribution("Texweave", "GPL-3.0-or-later", "2026")
        procedure.add_menu_path(_MENU)
        for menu in declared["menus"]:
            procedure.add_menu_path(f"<Image>/{menu}")
        for argument in declared["arguments"]:
            arguments.register(procedure, argument)
        procedure.add_drawable_return_value(
            "result",
            "Result",
            "The layer that holds the result",
            True,
            GObject.ParamFlags.READWRITE,
        )
        return procedure

    def do_quit(self) -> None:
        """Leave at once after a run, because GIMP waits for this process to end.

        GIMP has closed its pipe by then, so libgimp's farewell would only warn of a broken pipe.
        """
        if self._has_answered:
            system.leave()

    def _run(
        self,
        procedure: Gimp.Procedure,
        mode: Gimp.RunMode,
        image: Gimp.Image,
        drawables: list[Gimp.Drawable],
        config: Gimp.ProcedureConfig,
        _: None,
    ) -> Gimp.ValueArray:
        declared, has_windows = self.declared[procedure.get_name()], bool(Gimp.default_display())
        try:
            with self.engine() as engine:
                check_start(declared["tool"], image, drawables)
                Gegl.init(None)
                previewed = mode == Gimp.RunMode.INTERACTIVE and declared["tool"] in PREVIEWED
                make_call = partial(_call, declared, image, drawables[0], config, engine, previewed)
                if mode != Gimp.RunMode.NONINTERACTIVE:
                    _settle_arguments(procedure, mode, config, declared, make_call)
                result = _perform(make_call(), mode != Gimp.RunMode.NONINTERACTIVE and has_windows)
        except Abandoned:
            return procedure.new_return_values(Gimp.PDBStatusType.CANCEL, None)
        except PlugInError as refusal:
            error = GLib.Error(str(refusal))
            return procedure.new_return_values(Gimp.PDBStatusType.EXECUTION_ERROR, error)
        finally:
            self._has_answered = True
        if mode != Gimp.RunMode.NONINTERACTIVE:
            if result.get_image() != image and has_windows:
                Gimp.Display.new(result.get_image())
            Gimp.displays_flush()
        values = procedure.new_return_values(Gimp.PDBStatusType.SUCCESS, None)
        values.remove(1)
        values.insert(1, GObject.Value(Gimp.Drawable, result))
        return values


def _title(declared: Declaration) -> str:
    return declared["label"].removesuffix("…").removesuffix(" (Texweave)")


def _settle_arguments(
    procedure: Gimp.Procedure,
    mode: Gimp.RunMode,
    config: Gimp.ProcedureConfig,
    declared: Declaration,
    make_call: Callable[[], GimpCall],
) -> None:
    """Start from the last values, and show the dialog unless this is Repeat Last."""
    arguments.recall_drawables(procedure.get_name(), config)
    if mode == Gimp.RunMode.INTERACTIVE and declared["dialog"]:
        from .dialog import confirm  # Scripts need neither GTK nor a display.
        from .preview import Preview

        arguments.tick_at_first(config, declared["arguments"])
        shown = partial(Preview, config, make_call) if declared["tool"] in PREVIEWED else None
        if not confirm(procedure, config, _title(declared), declared["arguments"], shown):
            raise Abandoned
        arguments.remember_drawables(procedure.get_name(), config, declared["arguments"])


def _call(
    declared: Declaration,
    image: Gimp.Image,
    drawable: Gimp.Drawable,
    config: Gimp.ProcedureConfig,
    engine: Engine,
    previewed: bool,
) -> GimpCall:
    """The run that `config` now asks for."""
    options = arguments.options(config, declared["arguments"])
    chosen = arguments.chosen(config, declared["arguments"])
    items = [item for item in (drawable, *chosen.values()) if isinstance(item, Gimp.Item)]
    if not all(map(canvas.is_present, items)):
        raise PlugInError("A layer that was chosen has gone: choose again.")
    output = options.pop("output", None)
    new_layer = output == "new-layer" or (output is not None and canvas.is_generated(drawable))
    merged = options.pop("sample_merged", False)
    tool, title = declared["tool"], _title(declared)
    call = GimpCall(
        tool, title, image, drawable, options, chosen, new_layer, engine, merged, previewed
    )
    if call.writes:
        call.check_writable()
    return call


def _perform(call: GimpCall, may_ask: bool) -> Gimp.Drawable:
    Gimp.progress_init(call.title)
    try:
        return PROCEDURES[call.tool](call)
    except ModelWanted as wanted:
        if not may_ask:
            raise
        from .consent import agrees_to_download

        if not agrees_to_download(call.title, wanted.offer["terms"]):
            raise Abandoned from None
        call.download(wanted.offer["model"])
        return PROCEDURES[call.tool](call)
    finally:
        Gimp.progress_end()


def serve(procedures: list[Declaration], engine: Callable[[], Engine]) -> None:
    """Answer GIMP's query or call. `engine` gives the running engine, or raises PlugInError."""
    Texweave.declared = {f"texweave-{declared['tool']}": declared for declared in procedures}
    Texweave.engine = staticmethod(engine)
    Gimp.main(Texweave.__gtype__, sys.argv)

"""Making the kernel name ``python3`` mean this very interpreter.

Jupyter looks in the user's folders first, where ``python3`` may be any Python at all.
"""

import json
import os
from pathlib import Path


def own_kernel(folder: Path, modules: Path | None = None) -> dict[str, str]:
    """Describe our kernel in `folder`. Return the environment that puts it first.

    The kernel can also import from the folder `modules`, after all other places.
    """
    from ipykernel.kernelspec import get_kernel_dict

    content = get_kernel_dict()  # it also says whether this ipykernel can encrypt
    if modules:
        line = f"import sys; sys.path.append({str(modules)!a})"
        content["argv"].append(f"--IPKernelApp.exec_lines={line}")
    spec = folder / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True, exist_ok=True)
    spec.write_text(json.dumps(content), "utf-8")
    places = [str(folder), os.environ.get("JUPYTER_PATH")]
    return {"JUPYTER_PATH": os.pathsep.join(filter(None, places))}


def use_own_kernel(folder: Path) -> None:
    """From now on, this process starts our kernel, which it describes in `folder`."""
    os.environ.update(own_kernel(folder))
    encrypt_kernels()
    scan_fonts()


def encrypt_kernels() -> None:
    """Give keys to the kernels that this process starts, where the versions can.

    Without them ipykernel warns. nbclient, nbval and myst-nb pass no such option on.
    """
    import zmq
    from jupyter_client.manager import KernelManager

    if hasattr(KernelManager, "transport_encryption") and zmq.has("curve"):
        KernelManager.transport_encryption.default_value = "auto"


def scan_fonts() -> None:
    """Let Matplotlib list the fonts here, once, and not in a kernel.

    On a new machine that can take so long that it warns, which would end up in the
    notebook, and fail the book's build.
    """
    import logging

    log = logging.getLogger("matplotlib.font_manager")
    level = log.level
    log.setLevel(logging.ERROR)
    import matplotlib.font_manager  # noqa: F401

    log.setLevel(level)

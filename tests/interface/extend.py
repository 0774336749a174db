"""`python -m tests.interface.extend` pins what has been added to the public interface."""

from tests.interface import pin
from tests.interface.surfaces import SURFACES

if __name__ == "__main__":
    for name, surface in SURFACES.items():
        print(f"{name}: {len(pin.extend(name, set(surface())))} lines added")

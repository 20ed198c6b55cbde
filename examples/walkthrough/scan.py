"""Prints a made-up survey from the air, as rows of x, y and z in metres.

The yard is 100 by 60 m, with two halls and a silo. Like a real scan from above, it has
the ground and the roofs, and no walls.
"""

import math
import random

LENGTH, WIDTH, SPACING, NOISE = 100, 60, 0.25, 0.03
# From x, to x, from y, to y, and the height.
HALLS = [(20, 35, 0, 38, 18), (50, 62, 24, 60, 14)]
SILO_CENTRE, SILO_RADIUS, SILO_HEIGHT = (78, 14), 5, 24


def height_at(x: float, y: float) -> float:
    if math.dist((x, y), SILO_CENTRE) < SILO_RADIUS:
        return SILO_HEIGHT
    for west, east, south, north, height in HALLS:
        if west <= x < east and south <= y < north:
            return height
    return 0


def main() -> None:
    dice = random.Random(1)
    print("x y z")
    for column in range(round(LENGTH / SPACING)):
        for row in range(round(WIDTH / SPACING)):
            x, y = (column + dice.random()) * SPACING, (row + dice.random()) * SPACING
            print(f"{x:.2f} {y:.2f} {height_at(x, y) + dice.gauss(0, NOISE):.2f}")


if __name__ == "__main__":
    main()

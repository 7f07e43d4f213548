"""An illustrative first stage: a point mass that climbs straight up. Its numbers belong to no real vehicle.

Usage: python ascent.py INPUTS.csv OUTPUTS.csv
"""

import sys

import numpy as np

GRAVITY, STEPS = 9.80665, 200
PROPELLANT, UPPER_STAGE, AREA = 300e3, 130e3, 12.0  # kg, kg, m²
BURN_TIME = 125.0  # s


def fly(given: np.ndarray) -> dict[str, np.ndarray]:
    """Every run at once, by the midpoint rule."""
    # A warm grain burns faster: 0.2% for each kelvin.
    burn_time = BURN_TIME / (1 + given["burn_rate"] / 100) / (1 + 0.002 * (given["grain_temperature"] - 15))
    flow, step = PROPELLANT / burn_time, burn_time / STEPS
    thrust = flow * GRAVITY * given["specific_impulse"] * (1 + given["thrust_error"] / 100)
    mass = PROPELLANT + UPPER_STAGE + given["dry_mass"]
    height, speed, max_q = np.zeros((3, len(given)))

    def pressure(height: np.ndarray, speed: np.ndarray) -> np.ndarray:
        density = 1.225 * (1 + given["density_error"] / 100) * np.exp(-height / 7500)
        wind = (given["wind"] + given["gust"]) * np.exp(-(((height - 11e3) / 5e3) ** 2))
        return density * (speed**2 + wind**2) / 2

    def acceleration(height: np.ndarray, speed: np.ndarray, mass: np.ndarray) -> np.ndarray:
        return (thrust - pressure(height, speed) * AREA * given["drag_coefficient"]) / mass - GRAVITY

    for _ in range(STEPS):
        halfway = speed + acceleration(height, speed, mass) * step / 2
        speed = speed + acceleration(height + speed * step / 2, halfway, mass - flow * step / 2) * step
        height, mass = height + halfway * step, mass - flow * step
        max_q = np.maximum(max_q, pressure(height, speed))
    return {"burnout_speed": speed, "max_q": max_q / 1000, "max_acceleration": thrust / mass / GRAVITY}


if __name__ == "__main__":
    inputs = np.genfromtxt(sys.argv[1], delimiter=",", names=True, ndmin=1)
    outputs = {"run": inputs["run"]} | fly(inputs)
    table = np.column_stack(list(outputs.values()))
    np.savetxt(sys.argv[2], table, fmt="%.9g", delimiter=",", header=",".join(outputs), comments="")

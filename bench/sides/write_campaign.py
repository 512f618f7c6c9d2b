"""Writes a synthetic campaign: FOLDER POINTS REPEATS ROWS. A campaign that is already there is kept.

runs.csv is its log, and truth.csv has each point's cp. runs-10.csv lists every point ten times over, under ten names.
"""
import os
import sys

import numpy as np

SPEED, DENSITY, CHORD, SPAN, HEAVE = 2.5, 1.2, 0.125, 0.25, 0.075
FORCE = DENSITY * SPEED**2 * CHORD * SPAN / 2
HEADER = "Time (s),Heave (mm),Pitch (deg),Fy (N),Fx (N),Mz (N m)\n"


def write(path: str, rows: int, omega: float, amplitude: float, lift_size: float, random: np.random.Generator) -> None:
    t = np.arange(rows) / 1000
    x = omega * t + random.uniform(0, 2 * np.pi)
    heave, pitch = HEAVE * np.cos(x), -amplitude * np.sin(x)
    lift = 0.23 * omega**2 * heave - lift_size * (np.sin(x) + np.sin(3 * x) / 6)
    drag = lift_size * (0.7 - 0.5 * np.cos(2 * x))
    moment = 1.5e-4 * omega**2 * pitch - lift_size * 0.007 * np.cos(x)
    noise = random.normal(size=(5, rows)) * np.array([[1e-5], [2e-4], [0.02], [0.02], [4e-4]])
    heave, pitch, lift, drag, moment = np.array([heave, pitch, lift, drag, moment]) + noise
    cells = np.column_stack([t, 1000 * heave, np.degrees(pitch), lift, drag, moment])
    with open(path, "w") as file:
        file.write(HEADER + "%.3f,%.3f,%.3f,%.5f,%.5f,%.7f\n" * rows % tuple(cells.ravel()))


def main(folder: str, points: int, repeats: int, rows: int) -> None:
    os.makedirs(folder, exist_ok=True)
    random, log, truth = np.random.default_rng(1), [], []
    for point in range(points):
        k, pitch_deg = 0.06 + 0.005 * (point // 7), 45 + 5 * (point % 7)
        omega, amplitude = 2 * np.pi * k * SPEED / CHORD, np.radians(pitch_deg)
        lift_size = FORCE * (2.6 - ((k - 0.1) / 0.06) ** 2 - ((pitch_deg - 65) / 30) ** 2)
        truth.append(lift_size * omega * (HEAVE + 0.007 * amplitude) / 2 / (FORCE * SPEED))
        for repeat in range(repeats):
            run, tare = (f"{kind}-{point + 1}-{repeat + 1}.csv" for kind in ("run", "tare"))
            write(f"{folder}/{run}", rows, omega, amplitude, lift_size, random)
            write(f"{folder}/{tare}", rows, omega, amplitude, 0, random)
            log.append((run, tare, f"{SPEED},{k:.3f},{pitch_deg}"))
    with open(f"{folder}/truth.csv", "w") as file:
        file.write("cp\n" + "".join(f"{cp}\n" for cp in truth))
    for copy in range(10):
        os.symlink(".", f"{folder}/day-{copy}")
    for name, copies in (("runs-10.csv", 10), ("runs.csv", 1)):
        with open(f"{folder}/{name}", "w") as file:
            file.write("run,tare,speed (m/s),k,pitch_deg,day\n")
            file.writelines(f"day-{d}/{r},day-{d}/{t},{rest},{d}\n" for d in range(copies) for r, t, rest in log)


if not os.path.exists(f"{sys.argv[1]}/runs.csv"):
    main(sys.argv[1], *map(int, sys.argv[2:]))

"""A feature step: the level and spread of each epoch's heart-beat intervals."""

import csv
import json
import math
import statistics
import sys

with open("request.json") as file:
    request = json.load(file)
with open(request["signals"]["beats"]["file"]) as file:
    beats = [float(line) for line in file]

intervals = [[] for _ in range(request["epochs"])]
for earlier, later in zip(beats, beats[1:]):
    epoch = math.floor(later / request["epoch_length"])
    if 0 <= epoch < len(intervals):
        intervals[epoch].append(later - earlier)

with open("features.csv", "w", newline="") as file:
    out = csv.writer(file)
    out.writerow(["epoch", "mean_interval", "sd_interval", "rms_change"])
    for epoch, own in enumerate(intervals):
        if len(own) < request["params"]["min_beats"]:
            continue  # an epoch without a row is dropped, and counted
        changes = [(b - a) ** 2 for a, b in zip(own, own[1:])]
        out.writerow([epoch, statistics.fmean(own), statistics.stdev(own), math.sqrt(statistics.fmean(changes))])

print(f"{len(beats)} beats", file=sys.stderr)  # "sleepfold logs" shows this

"""A model: each epoch goes to the class with the nearest mean."""

import csv
import json
import math
import sys

with open("request.json") as file:
    request = json.load(file)
classes, features = request["classes"], request["features"]


def read(name):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


def fit():
    rows, centroids = read("train.csv"), {}
    for name in classes:
        own = [row for row in rows if row["class"] == name]
        total = sum(float(row["weight"]) for row in own)
        centroids[name] = [sum(float(row["weight"]) * float(row[f]) for row in own) / total for f in features]
    with open("model/centroids.json", "w") as file:
        json.dump(centroids, file)


def predict():
    with open("model/centroids.json") as file:
        centroids = json.load(file)
    with open("predictions.csv", "w", newline="") as file:
        out = csv.writer(file)
        out.writerow(f"score_{name}" for name in classes)
        for row in read("test.csv"):
            point = [float(row[f]) for f in features]
            distances = [math.dist(point, centroids[name]) for name in classes]
            out.writerow(sum(distances) / len(distances) - distance for distance in distances)


{"fit": fit, "predict": predict}[sys.argv[1]]()

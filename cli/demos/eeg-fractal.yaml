# The EEG fractal method on SIMULATED nights. Its scores show that the tool
# works, and prove nothing about the method.
#
# Edit this file and run it again; only what changed is computed.
version: 1
name: simulated-eeg-fractal-demo

datasets: # in a folder beside this file
  simulated-eeg:
    path: simulated-eeg
    signals: "{subject}.hea"
    stages: "{subject}.csv"
    channels: {eeg: EEG Fpz-Cz}
    simulated: true

labels: five-stage
features: eeg-fractal
normalize: none
model: random-forest
validation: {scheme: k-fold, folds: 3}
seeds: 1..2

sweep:
  labels: [five-stage, n3-vs-rest, rem-vs-rest]

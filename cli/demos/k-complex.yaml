# K-complex detection on SIMULATED nights. Its scores show that the tool
# works, and prove nothing about the method.
#
# Edit this file and run it again; only what changed is computed.
version: 1
name: simulated-k-complex-demo

datasets: # in a folder beside this file
  simulated-eeg:
    path: simulated-eeg
    signals: "{subject}.hea"
    stages: "{subject}.csv"
    events: "events/{subject}.csv"
    channels: {eeg: EEG Fpz-Cz}
    simulated: true

labels: {events: [k-complex], within: [N2]}
features: k-complex
normalize: none
balance: none
model: random-forest
validation: {scheme: k-fold, folds: 3}
seeds: 1..2

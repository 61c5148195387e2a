# Which channel, filtration and summary tell deep sleep best? On the demo's SIMULATED
# nights the answer means nothing; point the dataset at your own.
#
#   sleepfold demo --method eeg-fractal
#   DEMO=$PWD/sleepfold-demo sleepfold run examples/persistence-sweep.yaml
version: 1
name: persistence-sweep

datasets:
  simulated-eeg:
    path: "${DEMO}/simulated-eeg"
    signals: "{subject}.hea"
    stages: "{subject}.csv"
    channels: {eeg: EEG Fpz-Cz, eeg2: EEG Pz-Oz}
    simulated: true

labels: n3-vs-rest
features: {step: persistence, low: 0.5, high: 30, points: 100}
normalize: none
model: random-forest
validation: {scheme: k-fold, folds: 2}

variants:
  sublevel: {features.filtration: sublevel}
  rips: {features.dimension: 3}
  rips-long: {features.dimension: 5, features.window: 2}

sweep:
  features.role: [eeg, eeg2]
  features.summary: [statistics, landscape]

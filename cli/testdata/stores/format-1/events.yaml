datasets: {lab: {path: data, signals: "e{subject}.hea", stages: "e{subject}.csv", events: "events/e{subject}.csv", subjects: ages.csv, channels: {eeg: EEG Fpz-Cz, eeg2: EEG Pz-Oz}, simulated: true}}
labels: k-complexes
features: k-complex
model: {step: random-forest, trees: 5, keep: 9}
validation: {scheme: k-fold, folds: 2}

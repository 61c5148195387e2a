datasets: {lab: {preset: slpdb, path: data, simulated: true}}
labels: wake-rem-nrem
features: [heart-persistence, {step: heart-variability, windows: [120]}]
missing: keep
normalize: training
context: {features: [rate_mean*], means: [3]}
smooth: hmm
balance: weights
train_filter: {rate_mean_120s: {max: 200}}
model: {step: boosted-trees, rounds: 2}
validation: cross-database

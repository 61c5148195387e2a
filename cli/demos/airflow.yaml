# The airflow method on SIMULATED nights. Its scores show that the tool works,
# and prove nothing about the method.
#
# Edit this file and run it again; only what changed is computed.
version: 1
name: simulated-airflow-demo

datasets: # in a folder beside this file
  simulated-airflow: {path: simulated-airflow, signals: "{subject}.hea", beats: "{subject}.txt", stages: "{subject}.csv", simulated: true}

labels: wake-rem-nrem
features: [airflow-persistence, airflow-classic, airflow-quality] # heart-variability may join them
train_filter: {quality: {min: 0.25}} # test epochs all stay
normalize: none
balance: {wake: 4, rem: 4}
model: {step: boosted-trees, rate: 0.07, depth: 5, rows: 0.2, columns: 0.5}
validation: leave-one-subject-out
seeds: 1

# Real places, a graph by range, and tasks from a table, with every key of `targets`.
geo: {lat: 46.5, lon: 8.1}
agents:
  - {id: a1, lat: 46.5, lon: 8.1, sensors: [IR], speed: 15, home: {lat: 46.501, lon: 8.1}}
  - {id: a2, position: {lat: 46.502, lon: 8.103}, sensors: [MW], speed: 12}
targets:
  file: places.csv
  columns: {id: site, lat: north, lon: east, score: worth}
  defaults: {sensors: IR+MW, t_corr: 5}
  at_least: {worth: 10}
  at_most: {cloud: 50}
  encoding: cp1252
  decimal: ","
network: {range: 5000}
settings: {effort: 0.05}

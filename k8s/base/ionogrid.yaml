regions:
  korea:
    south: 32
    north: 40
    west: 122
    east: 132
    step: 1
    profiles: [realtime, final]
sources:
  - { type: folder, path: /data/incoming }

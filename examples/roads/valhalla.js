// Starts the Valhalla road engine for one OpenStreetMap extract, for programs on this computer only.
//
//   node valhalla.js EXTRACT.osm.pbf [--port N] [--tiles FOLDER]
//
// Valhalla's npm package has the engine but no web server, so this script passes on the requests that Rumbo makes.
// It first builds Valhalla's tiles from the extract. With --tiles they are kept in that folder and used again.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const http = require('node:http');
const os = require('node:os');
const path = require('node:path');
const { text } = require('node:stream/consumers');
const { parseArgs } = require('node:util');
const { Actor } = require('@valhallajs/valhallajs');

const packageFolder = path.dirname(require.resolve('@valhallajs/valhallajs'));
const actions = new Map([
  ['/sources_to_targets', 'matrix'],
  ['/route', 'route'],
  ['/locate', 'locate'],
]);

function createConfig(tileFolder) {
  const defaults = execFileSync('python3', [path.join(packageFolder, 'valhalla_build_config')]);
  const config = JSON.parse(defaults);
  config.logging = { type: '' };
  config.mjolnir.tile_dir = tileFolder;
  delete config.mjolnir.tile_extract;
  delete config.mjolnir.traffic_extract;

  // This algorithm searches once from each source, so it is fastest when a request has many targets.
  config.thor.source_to_target_algorithm = 'timedistancematrix';
  for (const costing of ['auto', 'truck', 'bicycle', 'pedestrian']) {
    config.service_limits[costing].max_matrix_location_pairs = 1_000_000;
  }
  return config;
}

function buildTiles(config, extract) {
  const builder = path.join(packageFolder, os.platform(), os.arch(), 'valhalla_build_tiles');
  execFileSync(builder, ['--inline-config', JSON.stringify(config), extract], { stdio: ['ignore', 'ignore', 2] });
}

async function answer(actor, request) {
  const action = actions.get(request.url);
  if (request.method !== 'POST' || action === undefined) {
    return [404, { error: `Send a POST request to one of ${[...actions.keys()].join(', ')}.` }];
  }

  try {
    return [200, await actor[action](await text(request))];
  } catch (error) {
    return [400, { error: error.message }];
  }
}

function main() {
  const { values, positionals } = parseArgs({
    options: { port: { type: 'string', default: '8002' }, tiles: { type: 'string' } },
    allowPositionals: true,
  });
  if (positionals.length !== 1 || !fs.existsSync(positionals[0])) {
    console.error('Usage: node valhalla.js EXTRACT.osm.pbf [--port N] [--tiles FOLDER]. The extract must exist.');
    process.exit(2);
  }

  const tileFolder = path.resolve(values.tiles ?? fs.mkdtempSync(path.join(os.tmpdir(), 'valhalla-')));
  if (values.tiles === undefined) {
    process.on('exit', () => fs.rmSync(tileFolder, { recursive: true, force: true }));
  }
  process.on('SIGINT', () => process.exit());
  process.on('SIGTERM', () => process.exit());

  // Level 2 holds the local streets.
  const config = createConfig(tileFolder);
  if (!fs.existsSync(path.join(tileFolder, '2'))) {
    console.error('Building the tiles. A city takes seconds, and a country can take an hour.');
    buildTiles(config, positionals[0]);
  }

  const actor = new Actor(config);
  const server = http.createServer(async (request, response) => {
    const [status, body] = await answer(actor, request);
    response.writeHead(status, { 'Content-Type': 'application/json' });
    response.end(JSON.stringify(body));
  });
  server.listen(Number(values.port), '127.0.0.1', () => {
    console.log(`Valhalla is ready: --road-engine valhalla=http://127.0.0.1:${server.address().port}`);
  });
}

main();

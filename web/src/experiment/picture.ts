import { Dice } from '../work/dice.js';
import { encodeBitmap, HEIGHT, WIDTH } from './bitmap.js';

type Pen = OffscreenCanvasRenderingContext2D;

const SHORE = 250;
const SUN = { x: 300, y: 150, radius: 48 };
const SKY = ['#27306b', '#4b3f86', '#7d4b93', '#b85a8c', '#e8737a', '#f99a6c', '#fdc177', '#fdc177'];
const LAKE = ['#e98a70', '#b85f83', '#7d4b8b', '#4b3f7e', '#2c3168'];
const NIGHT = '#191d42';
const SUNLIGHT = '#fff1c4';

function fill(pen: Pen, colour: string, outline: string): void {
  pen.fillStyle = colour;
  pen.fill(new Path2D(outline));
}

const box = (x: number, y: number, width: number, height: number) => `M${x} ${y}h${width}v${height}h${-width}z`;
const disc = (x: number, y: number, radius: number) => `M${x} ${y - radius}a${radius} ${radius} 0 1 0 .01 0z`;

function bands(pen: Pen, colours: string[], top: number, bottom: number): void {
  for (const [i, colour] of colours.entries()) {
    fill(pen, colour, box(0, Math.round(top + ((bottom - top) * i) / colours.length), WIDTH, HEIGHT));
  }
}

function drawSky(pen: Pen, dice: Dice): void {
  bands(pen, SKY, 0, SHORE);
  for (let star = 0; star < 36; star++) fill(pen, SUNLIGHT, disc(dice.below(WIDTH), dice.below(80), 0.5 + dice.unit()));
  for (const halo of [44, 20]) fill(pen, `${SUNLIGHT}26`, disc(SUN.x, SUN.y, SUN.radius + halo));
  fill(pen, SUNLIGHT, disc(SUN.x, SUN.y, SUN.radius));
}

function drawMountains(pen: Pen): void {
  fill(pen, '#a3548a', 'M0 170 50 132 84 156 140 104 196 168 222 156 290 212 352 176 384 190 436 138 480 172V250H0z');
  fill(pen, '#cf7189', 'M140 104 196 168 222 156 290 212 214 186 168 190 150 150zM436 138 480 172V200L446 176z');
  fill(pen, '#633f80', 'M0 196 62 172 128 214 176 196 268 238 340 218 376 228 440 196 480 210V250H0z');
  fill(pen, '#37306a', 'M0 222 70 230 190 250H330L420 234 480 238V250H0z');
}

function drawLake(pen: Pen, dice: Dice): void {
  bands(pen, LAKE, SHORE, HEIGHT);
  for (let depth = 4; depth < 100; depth += 9) {
    const width = 92 - 0.7 * depth + dice.below(24);
    fill(pen, SUNLIGHT, box(SUN.x - width / 2 + dice.below(16) - 8, SHORE + depth, width, 3));
  }
  fill(pen, NIGHT, 'M166 296h52l-10 9h-34z');
  fill(pen, '#fff8e8', 'M190 293v-58l-22 58zM193 293v-48q20 22 21 48z');
}

function drawPines(pen: Pen): void {
  fill(pen, NIGHT, 'M0 318Q90 316 170 360H0z');
  for (const [x, top] of [22, 58, 92].map((x, i) => [x, 196 + 30 * i])) {
    for (let y = top, half = 9; y < 310; y += 15, half += 2.5) fill(pen, NIGHT, `M${x} ${y}l${half} 28h${-2 * half}z`);
  }
}

/** A lake at sunset, as an uncompressed file: every damaged byte shows. */
export function drawPicture(): File {
  const pen = new OffscreenCanvas(WIDTH, HEIGHT).getContext('2d') as Pen;
  const dice = new Dice(1);
  for (const draw of [drawSky, drawMountains, drawLake, drawPines]) draw(pen, dice);
  return new File([encodeBitmap(pen.getImageData(0, 0, WIDTH, HEIGHT))], 'lake.bmp');
}

// A readout that follows a slider without ever blocking the page. Start it with: npx vite examples/live-readout
import { latest, PeakgainError, peakGain } from "peakgain/worker";

const slider = document.getElementsByTagName("input")[0];
const readout = document.getElementsByTagName("output")[0];
const newestGain = latest(peakGain);

async function update() {
  const damping = slider.valueAsNumber;
  try {
    const { upper } = await newestGain({ num: [1], den: [1, 2 * damping, 1], dt: 0 });
    readout.value = `At ζ = ${damping} the peak gain is at most ${Math.ceil(upper * 1e4) / 1e4}.`;
  } catch (error) {
    if (!(error instanceof PeakgainError)) throw error;
    // An aborted call has been overtaken by a newer one.
    if (error.code !== "aborted") readout.value = error.message;
  }
}

slider.addEventListener("input", update);
update();

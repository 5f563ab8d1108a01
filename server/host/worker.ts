// The entry point of a worker thread: runs the tasks that the pool sends.
import { type MessagePort, parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { Channel, SendWindow } from "../../engine/exec/channel.ts";
import { outputBytes } from "../../engine/exec/local-task.ts";
import { runTask, TASK_STOPPED } from "../../engine/exec/run-task.ts";
import { emptyReport, type Task, type TaskOutput } from "../../engine/exec/task.ts";
import { type Job, runJob } from "../../engine/formats/jobs.ts";
import { STREAM_WINDOW_BYTES } from "../../engine/limits.ts";
import { heap, loadKernels } from "../../wasm/index.ts";
import { SharedBudget } from "./budget.ts";
import {
  errorOf,
  type Failure,
  type FromWorker,
  failureOf,
  type JobEnd,
  MAKE_ROOM,
  receipts,
  type ToWorker,
  type WorkerSetup,
} from "./messages.ts";
import { createTaskHost } from "./task-host.ts";

interface Running {
  readonly inputs: readonly Channel<Uint8Array>[];
  readonly window: SendWindow;
  stopped: boolean;
}

/** How long a refused allocation waits for other threads' caches and batches to go, and how often it tries again. */
const ROOM_WAIT_MS = 250;
const ROOM_NAP_MS = 5;

const port = parentPort as MessagePort;
const setup = workerData as WorkerSetup;
const budget = new SharedBudget(setup.allowances.memory, setup.shares.memory, () => port.postMessage(MAKE_ROOM));
loadKernels(setup.module, setup.allowances.memory.limitBytes, budget);
const host = createTaskHost(setup, budget, { takeMessages, awaitRoom });
let shortSince = -Infinity;
const running = new Map<number, Running>();

function send(message: FromWorker | JobEnd, transfer: ArrayBuffer[] = []): void {
  port.postMessage(message, transfer);
}

function inputChannel(task: number, input: number): Channel<Uint8Array> {
  const read = receipts((bytes) => send({ kind: "inputRead", task, input, bytes }));
  return new Channel((frame) => read(frame.length));
}

async function run(task: number, work: Task, inputCount: number): Promise<void> {
  const inputs = Array.from({ length: inputCount }, (_, input) => inputChannel(task, input));
  const state: Running = { inputs, window: new SendWindow(STREAM_WINDOW_BYTES), stopped: false };
  running.set(task, state);
  const emit = (output: TaskOutput): Promise<void> => {
    const bytes = outputBytes(output);
    send({ kind: "output", task, output }, output.frame ? [output.frame.buffer as ArrayBuffer] : []);
    return state.window.spend(bytes);
  };
  const report = emptyReport();
  let failure: Failure | null = null;
  try {
    // The message may have been taken in the middle of another task's batch.
    await Promise.resolve();
    await runTask(work, host, { inputs, emit, report, state });
  } catch (error) {
    failure = failureOf(error);
  }
  running.delete(task);
  send({ kind: "end", task, report, failure, residentBytes: heap.reachedBytes });
}

async function answer(task: number, job: Job): Promise<void> {
  try {
    // As for a task, the thread may be in the middle of a batch.
    await Promise.resolve();
    send({ kind: "jobEnd", task, result: await runJob(host.store, job) });
  } catch (error) {
    send({ kind: "jobEnd", task, failure: failureOf(error) });
  }
}

function deliver(message: ToWorker, { inputs, window }: Running): void {
  if (message.kind === "input") {
    inputs[message.input].push(message.frame);
  } else if (message.kind === "inputEnd") {
    if (message.failure === null) inputs[message.input].end();
    else inputs[message.input].fail(errorOf(message.failure));
  } else if (message.kind === "outputRead") {
    window.refund(message.bytes);
  }
}

function stop(state: Running): void {
  state.stopped = true;
  for (const input of state.inputs) input.fail(TASK_STOPPED);
  state.window.refund(Infinity);
}

function receive(message: ToWorker | typeof MAKE_ROOM): void {
  if (message === MAKE_ROOM) {
    while (budget.isShort && host.cache.evictOne());
    return;
  }
  const state = running.get(message.task);
  if (message.kind === "start") void run(message.task, message.work, message.inputs);
  else if (message.kind === "job") void answer(message.task, message.job);
  else if (state !== undefined && message.kind === "stop") stop(state);
  else if (state !== undefined) deliver(message, state);
}

function awaitRoom(): boolean {
  const now = performance.now();
  if (now > shortSince + 2 * ROOM_WAIT_MS) shortSince = now;
  if (now > shortSince + ROOM_WAIT_MS) return false;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ROOM_NAP_MS);
  return true;
}

function takeMessages(): void {
  for (let taken = receiveMessageOnPort(port); taken; taken = receiveMessageOnPort(port)) receive(taken.message);
}

port.on("message", receive);

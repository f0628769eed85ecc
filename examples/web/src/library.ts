// The C library as WebAssembly. A struct of several fields is passed by its address, and a handle as a bigint.

export type Vector = readonly [number, number, number];
type Argument = number | bigint | Vector | readonly number[];

const PAGE = 65536;
const SCRATCH = 1024;

/** Each dimension has its own, fetched when a model first needs it. */
const modules: Record<number, WebAssembly.Module> = {};

export class Library {
  private readonly memory: WebAssembly.Memory;
  private readonly base: number;
  private top: number;
  /** Where a call leaves its answer. */
  readonly out: number;
  /** The world whose last error explains a failure. */
  world = 0;

  constructor(private readonly exports: WebAssembly.Exports) {
    this.memory = exports.memory as WebAssembly.Memory;
    this.base = this.top = this.memory.buffer.byteLength;
    this.out = this.allocate(2 * SCRATCH);
  }

  /** The library has no allocator and no state, so a new instance frees all that the last one held. */
  static async of(dimension: 2 | 3): Promise<Library> {
    modules[dimension] ??= await WebAssembly.compileStreaming(fetch(`pliant-${dimension}d.wasm`));
    return new Library((await WebAssembly.instantiate(modules[dimension])).exports);
  }

  allocate(bytes: number): number {
    const address = this.top;
    this.top += Math.ceil(bytes / 16) * 16;
    this.memory.grow(Math.max(0, Math.ceil((this.top - this.memory.buffer.byteLength) / PAGE)));
    return address;
  }

  get view(): DataView {
    return new DataView(this.memory.buffer);
  }

  bytes(address: number, count: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address, count);
  }

  words(address: number, count: number): Uint32Array {
    return new Uint32Array(this.memory.buffer, address, count);
  }

  floats(address: number, count: number): Float32Array {
    return new Float32Array(this.memory.buffer, address, count);
  }

  doubles(address: number, count: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, count);
  }

  vector(address: number): Vector {
    const [x, y, z] = this.doubles(address, 3);
    return [x, y, z];
  }

  /** A list of numbers becomes a struct of doubles. */
  raw(name: string, ...values: Argument[]): number {
    const pass = (value: Argument, at: number): number | bigint => {
      if (typeof value !== "object") return value;
      const address = this.base + SCRATCH + 64 * at;
      this.doubles(address, value.length).set(value);
      return address;
    };
    return (this.exports[`pliant_${name}`] as (...values: unknown[]) => number)(...values.map(pass));
  }

  /** Throws the library's own message for a status other than success. */
  call(name: string, ...values: Argument[]): void {
    const status = this.raw(name, ...values);
    if (status === 0) return;
    const text = this.world ? this.raw("last_error", this.world) : this.raw("status_message", status);
    const bytes = this.bytes(text, 256);
    throw new Error(new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0))));
  }

  /** Calls a function of the world whose last parameter takes its answer, and returns the answer's address. */
  ask(name: string, ...values: Argument[]): number {
    this.call(name, this.world, ...values, this.out);
    return this.out;
  }

  tell(name: string, ...values: Argument[]): void {
    this.call(name, this.world, ...values);
  }

  handle(name: string, ...values: Argument[]): bigint {
    return this.view.getBigUint64(this.ask(name, ...values), true);
  }

  /** Lists the world's bodies or colliders. */
  handles(name: string): bigint[] {
    const count = this.words(this.ask(name, 0, 0), 1)[0];
    const list = this.allocate(8 * count + 8);
    this.ask(name, list, count);
    return [...new BigUint64Array(this.memory.buffer, list, count)];
  }
}

export interface Finding {
  readonly target: string;
  readonly measured: string;
  readonly isMet: boolean;
}

export type Benchmark = () => Promise<readonly Finding[]>;

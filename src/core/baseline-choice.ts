import { ChatrigError } from './errors.ts';

type Choice = {
  readonly [Key in
    | `baseline${'' | 'Build' | 'Ref' | 'Settings' | 'Extensions'}`
    | `${'no' | 'save'}Baseline`]?: unknown;
};

/** Refuses options for the baseline that contradict each other. */
export function checkBaselineChoice(choice: Choice): void {
  const { baseline, baselineBuild, baselineRef, saveBaseline } = choice;
  const refuse = (message: string, hint: string): never => {
    throw new ChatrigError('input', message, { hint });
  };
  const isSetUp = (choice.baselineSettings ?? choice.baselineExtensions) !== undefined;
  const isLive = (baselineBuild ?? baselineRef) !== undefined;
  if (choice.noBaseline && (isSetUp || isLive || baseline !== undefined))
    refuse('--no-baseline was given together with a flag for the baseline.', 'Leave one of them out.');
  if (baselineBuild !== undefined && baselineRef !== undefined)
    refuse('--baseline-build and --baseline-ref name two baselines.', 'Leave one out.');
  if (saveBaseline && baseline === undefined)
    refuse(
      '--save-baseline needs a file to store the result in.',
      'Add --baseline FILE. It need not exist yet.',
    );
  if (baseline === undefined) return;
  if (isLive && !saveBaseline)
    refuse(
      `--baseline and --baseline-${baselineRef === undefined ? 'build' : 'ref'} name two baselines.`,
      'Leave one out. With --save-baseline, bench stores its result in the file.',
    );
  if (!isLive && isSetUp)
    refuse('A saved baseline is not launched, so it takes no setting or extension.', 'Use --baseline-build.');
}

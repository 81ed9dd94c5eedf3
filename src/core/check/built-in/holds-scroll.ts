import { defineCheck } from '../check.ts';
import { paragraphs } from '../replies.ts';

const SCROLL_PX = 400;
/** Less than a line. */
const TOLERANCE_PX = 16;
const OFF_THE_PAGE_PX = 2_000;

export const holdsScroll = defineCheck({
  id: 'holds-scroll',
  title: 'the view stays where the reader scrolled, at pixel ratios 1 and 2',
  cases: { 'pixel ratio 1': 1, 'pixel ratio 2': 2 },
  pixelRatio: (ratio) => ratio,
  async play(user) {
    const earlier = paragraphs(user.writer, 45);
    await user.ask(earlier.chunks);
    const answer = await user.start(paragraphs(user.writer, 16).chunks);
    await answer.stream(3);
    const phrases = earlier.marks;
    const atEnd = (await user.settled(phrases)).places;
    await user.scroll(-SCROLL_PX);
    const scrolled = (await user.settled(phrases)).places;
    const mark = phrases.filter((each) => scrolled[each]?.isInView).at(2);
    const topPx = (places: typeof scrolled): number | undefined => places[mark ?? '']?.topPx;
    const tops: (number | undefined)[] = [];
    for (let count = 0; count < 6; count += 1) {
      await answer.stream();
      tops.push(topPx((await user.read(phrases)).places));
    }
    await answer.finish();
    tops.push(topPx((await user.settled(phrases)).places));
    const hasMoved = topPx(scrolled) !== undefined && topPx(scrolled) !== topPx(atEnd);
    if (hasMoved) return { mark, afterPx: topPx(scrolled), tops };
    if (mark === undefined && JSON.stringify(scrolled) !== JSON.stringify(atEnd))
      user.skip('after scrolling up, no line of the reply before is found in view');
    // Either it was dragged back at once, or there is nothing to scroll. An idle chat tells which.
    const { places } = await user.settled(phrases);
    await user.scroll(-SCROLL_PX);
    const movesWhenIdle = JSON.stringify((await user.settled(phrases)).places) !== JSON.stringify(places);
    return { tops, movesWhenIdle };
  },
  judge({ mark, afterPx, tops, movesWhenIdle }) {
    if (movesWhenIdle) return { problem: 'The view cannot be scrolled up during a reply.' };
    if (afterPx === undefined) return { skip: 'the wheel did not move the view up' };
    const driftPx = Math.max(...tops.map((topPx = Number.POSITIVE_INFINITY) => Math.abs(topPx - afterPx)));
    if (driftPx <= TOLERANCE_PX) return undefined;
    return {
      problem: 'The view moves after the reader has scrolled up.',
      amounts: { 'px moved': Math.round(Math.min(driftPx, OFF_THE_PAGE_PX)) },
      isNoisy: true,
      expected: `"${mark}" stays where it is`,
      shown: Number.isFinite(driftPx) ? `it moved by ${Math.round(driftPx)} px` : 'it left the page',
    };
  },
});

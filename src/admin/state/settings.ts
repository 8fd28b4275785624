import { createSetting } from './store';

export type Theme = 'system' | 'light' | 'dark';

export const theme = createSetting<Theme>('theme', 'system');
export const showsVisibilityFlags = createSetting('showsVisibilityFlags', false);
export const showsBuiltInTypes = createSetting('showsBuiltInTypes', false);
export const pageSize = createSetting('pageSize', 25);
/** By the id of a type: the columns that were switched on or off. */
export const chosenColumns = createSetting<Record<string, Record<string, boolean>>>('columns', {});

/** Scripts cannot see the cookie. Without this hint, each visit to the sign-in page would leave a denial. */
export const maybeSignedIn = createSetting('maybeSignedIn', false);

function applyTheme(): void {
  document.documentElement.dataset.theme = theme.get();
}
applyTheme();
theme.subscribe(applyTheme);

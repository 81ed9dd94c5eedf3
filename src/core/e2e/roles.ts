/** What a user acts on. */
export const CONTROL_ROLES: readonly string[] = `button checkbox combobox gridcell link listitem menuitem
  menuitemcheckbox menuitemradio option radio row searchbox slider spinbutton switch tab textbox
  treeitem`.split(/\s+/);

export const FIELD_ROLES: readonly string[] =
  'checkbox combobox radio searchbox slider spinbutton textbox'.split(' ');

const OTHER_ROLES = `alert alertdialog application article banner blockquote caption cell code columnheader
  complementary contentinfo definition deletion dialog document editor emphasis feed figure form generic
  grid group heading iframe image img insertion list listbox log main mark marquee math menu menubar meter
  navigation note paragraph progressbar radiogroup region rowgroup rowheader scrollbar search separator
  status strong subscript superscript table tablist tabpanel term text time timer toolbar tooltip tree
  treegrid`.split(/\s+/);

/** They stand where a role would, before a selector or a test id. */
export const SELECTOR_ROLES: readonly string[] = ['css', 'testid'];

/** No element has these: each is a user's word for several roles. */
const LOOSE_ROLES = {
  dropdown: ['combobox', 'listbox', 'button'],
  item: ['listitem', 'treeitem', 'option', 'row', 'menuitem', 'menuitemcheckbox', 'menuitemradio'],
  toggle: ['checkbox', 'switch', 'radio', 'menuitemcheckbox', 'menuitemradio'],
  choice: ['option', 'menuitem', 'menuitemcheckbox', 'menuitemradio'],
};

export const ROLES: readonly string[] = [
  ...CONTROL_ROLES,
  ...OTHER_ROLES,
  ...SELECTOR_ROLES,
  ...Object.keys(LOOSE_ROLES),
];

/** Their names say what they do, so "Save" must not find "Don't Save" when its own button has gone. */
export const EXACTLY_NAMED_ROLES: readonly string[] = `button checkbox link menuitem menuitemcheckbox
  menuitemradio option paragraph radio switch tab text`.split(/\s+/);

/** With no name, they are known by the text in them. */
export const CONTENT_ROLES: readonly string[] = [
  ...CONTROL_ROLES,
  'alert',
  'alertdialog',
  'dialog',
  'heading',
  'status',
  'tooltip',
];

/** The roles that a user would call by the same word. */
export const ROLE_FAMILIES: Readonly<Record<string, readonly string[]>> = {
  alert: ['alertdialog'],
  dialog: ['alertdialog'],
  menuitem: ['menuitemcheckbox', 'menuitemradio'],
  textbox: ['searchbox', 'combobox', 'spinbutton'],
  ...LOOSE_ROLES,
};

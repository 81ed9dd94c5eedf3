/** The lines of a plan, and wordings of the step that compile to them. */
export const WORDINGS = {
  'send "hi"': ['Send "hi"', 'Send the message "hi" to the chat', 'Ask "hi"'],
  'send "hi"; await-reply': ['Send "hi" and wait for the reply'],
  'await-reply': [
    'Wait for the reply',
    'Wait for the response to finish',
    'Wait until the reply is complete',
  ],
  reload: ['Reload the window', 'Refresh the page', 'Reload VS Code'],
  'open-file "src/a.ts"': [
    'Open the file "src/a.ts"',
    'Open "src/a.ts"',
    'Open the "src/a.ts" file in the editor',
  ],
  'open-view "Source Control"': [
    'Open the "Source Control" view',
    'Show the Source Control view',
    'Open the "Source Control" panel',
  ],
  'select-lines 3-5': [
    'Select lines 3 to 5',
    'Select lines 3-5 in the editor',
    'Highlight lines 3 through 5',
  ],
  'open-file "a.ts"; select-lines 2-2': ['Select line 2 in "a.ts"', 'Select line 2 of the file "a.ts"'],
  'editor-menu; choose "Explain"': [
    'Right-click the selection and choose "Explain"',
    'Right click in the editor, then select "Explain" from the context menu',
  ],
  'right-click "a.ts"; choose "Copilot"; choose "Add"': ['Right-click on "a.ts" and pick "Copilot" > "Add"'],
  '# WITHIN: tree "Files"; right-click "a.ts"': [
    'Right-click "a.ts" in the "Files" tree',
    'Open the context menu of "a.ts" in the "Files" tree',
  ],
  'choose "Rename"': ['Choose "Rename" from the context menu', 'Click "Rename" in the context menu'],
  'double-click "a.ts"': ['Double-click "a.ts"'],
  'pick "Small" in dropdown "Model"': [
    'Select "Small" from the "Model" dropdown',
    'Choose "Small" in the "Model" drop-down',
    'Set the "Model" picker to "Small"',
  ],
  'check "Stream"': ['Tick the "Stream" box', 'Tick "Stream"', 'Check the box "Stream"', 'Turn on "Stream"'],
  'uncheck checkbox "Stream"': [
    'Uncheck the "Stream" checkbox',
    'Untick the "Stream" check box',
    'Clear the "Stream" checkbox',
  ],
  'clear textbox "Port"': [
    'Clear the "Port" field',
    'Empty the "Port" input',
    'Delete the text in the "Port" text box',
  ],
  'clear textbox "Chat input"': ['Clear the chat input', 'Clear the message box'],
  'clear textbox "Port"; type "80"': ['Fill in the "Port" field with "80"', 'Set the "Port" field to "80"'],
  'click button "Copy"': [
    'Click the button with the tooltip "Copy"',
    'Click the "Copy" icon button',
    'Click the button titled "Copy"',
  ],
  'click "Copy"': ['Click the "Copy" icon', 'Click the icon with tooltip "Copy"'],
  'click button "Copy" [21]': ['Click the twenty-first "Copy" button', 'Click the 21st "Copy" button'],
  'click row * [-2]': ['Click the second to last row', 'Click the second-last row'],
  '# WITHIN: dialog *; click "OK"': ['Click "OK" in the dialog'],
  'click testid "send"': [
    'Click the element with test id "send"',
    'Click the button with data-testid "send"',
    'Click test id "send"',
  ],
  'click css ".row a" [2]': [
    'Click the second element matching ".row a"',
    'Click the 2nd element with the CSS selector ".row a"',
  ],
  '# ASSERT_CHECKED: Stream': ['Verify the "Stream" box is ticked', 'Check that "Stream" is checked'],
  '# ASSERT_UNCHECKED: checkbox "Stream"': [
    'Verify the "Stream" checkbox is not checked',
    'Verify the "Stream" checkbox is unticked',
  ],
  '# ASSERT_VALUE: "80" in textbox "Port"': [
    'Verify the "Port" field has the value "80"',
    'Verify the value of the "Port" field is "80"',
    'Verify the "Port" field is "80"',
  ],
  '# ASSERT_VALUE: "" in textbox "Chat input"': ['Verify the chat input is empty'],
  '# ASSERT_VALUE: "Small" in dropdown "Model"': [
    'Verify the "Model" dropdown shows "Small"',
    'Verify "Small" is selected in the "Model" dropdown',
  ],
  '# ASSERT_COUNT: 2 of button "Keep"': [
    'Verify there are 2 "Keep" buttons',
    'Verify exactly two "Keep" buttons are visible',
    'Verify the "Keep" button appears twice',
  ],
  '# ASSERT_COUNT: 0 of checkbox *': ['Verify there are no checkboxes'],
  '# ASSERT_COUNT: at least 3 of "Done"': ['Verify "Done" appears more than 2 times'],
  '# WITHIN: list "Chats"; # ASSERT_COUNT: at most 3 of item *': [
    'Verify the "Chats" list has at most 3 items',
    'Verify there are fewer than four items in the "Chats" list',
  ],
  '# ASSERT_FILE: "x" in "a.ts"': [
    'Verify the file "a.ts" contains "x"',
    'Check that the "a.ts" file includes "x"',
    'Verify the content of "a.ts" contains "x"',
  ],
  '# ASSERT_NOT_FILE: "x" in "a.ts"; # ASSERT_NOT_FILE: "y" in "a.ts"': [
    'Verify the file "a.ts" does not contain "x" or "y"',
  ],
  '# ASSERT_FILE: "a.ts"': ['Verify the file "a.ts" exists'],
  '# ASSERT_NOT_FILE: "a.ts"': ['Verify the file "a.ts" no longer exists'],
  '# ASSERT_TOOL: "count"': [
    'Verify the tool "count" was called',
    'Verify that the "count" tool was invoked',
    'Verify the model called the tool "count"',
  ],
  '# ASSERT_TOOL: 2 of "count"': ['Verify the "count" tool was called twice'],
  '# ASSERT_TOOL: 0 of "count"': ['Verify the "count" tool was not called'],
  '# ASSERT_TOOL: "3" in "count"': ['Verify the tool "count" returned "3"'],
  '# ASSERT_REQUEST: x': [
    'Verify the request to the model contained "x"',
    'Verify the prompt includes "x"',
    'Verify the model received "x"',
    'Verify "x" was sent to the model',
  ],
  '# ASSERT_NOT_REQUEST: x': [
    'Verify the request does not contain "x"',
    'Verify "x" was not sent to the model',
  ],
  '# ASSERT_NOT_REPLY: x': ['Verify the reply doesn\'t contain "x"'],
};

import type { Settings } from '../../core/ports/build.ts';

const TOKEN_LIFE_S = 7 * 24 * 3600;

export const COPILOT_SETTINGS: Settings = {
  'github.copilot.advanced.debug.overrideCapiUrl': '{llmUrl}',
  'github.copilot.advanced.debug.overrideProxyUrl': '{llmUrl}',
  'chat.allowAnonymousAccess': true,
  'chat.disableAIFeatures': false,
  'chat.mcp.enabled': false,
  // Newer versions take the first, older ones the second.
  'chat.permissions.default': 'autoApprove',
  'chat.tools.global.autoApprove': true,
};

/** For VS Code's application storage. The `extensions` may use Copilot's models through `vscode.lm` unasked. */
export function copilotStorage(extensions: readonly string[]): Record<string, string> {
  return {
    // Without it a new profile disables Copilot Chat.
    builtinChatExtensionEnablementMigration: 'true',
    'chat.tools.global.autoApprove.optIn': 'true',
    // Consent is kept as access to an account, and automation mode calls its account "User".
    '__GitHub.copilot-chat-User': JSON.stringify(extensions.map((id) => ({ id, name: id, allowed: true }))),
  };
}

/** Switches on the extension's own automation mode, in which it needs no account. */
export function copilotVariables(llmUrl: string): Record<string, string> {
  const token = {
    token: 'chatrig-dummy',
    expires_at: Math.floor(Date.now() / 1000) + TOKEN_LIFE_S,
    refresh_in: TOKEN_LIFE_S / 2,
    sku: 'free_limited_copilot',
    individual: true,
    isNoAuthUser: true,
    copilot_plan: 'free',
    organization_login_list: [],
    endpoints: { api: llmUrl, proxy: llmUrl },
  };
  return {
    IS_SCENARIO_AUTOMATION: '1',
    GITHUB_PAT: 'chatrig-dummy',
    VSCODE_COPILOT_CHAT_TOKEN: Buffer.from(JSON.stringify(token)).toString('base64'),
  };
}

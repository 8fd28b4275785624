import '@fontsource-variable/inter/wght.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { Router } from 'wouter';
import { ADMIN_ROOT } from './api/client';
import { queryClient } from './api/queries';
import { App } from './shell/app';
import './styles/base.css';
import './styles/controls.css';
import './styles/layout.css';
import './styles/screens.css';
import { STYLE_NONCE } from './ui/style-nonce';

// GraphiQL's dialogs look here for the nonce of the style sheet that they add.
Object.assign(globalThis, { __webpack_nonce__: STYLE_NONCE });

createRoot(document.getElementById('root') as HTMLElement).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <Router base={ADMIN_ROOT}>
        <App />
      </Router>
    </QueryClientProvider>
  </StrictMode>,
);

import type { State } from '../../session/index.ts';

export const SURVIVING_VERSION = 2;

/** Version 1 called a partitioned copy `scattered`. */
export const fromVersion1 = (state: State): State => ({
  ...state,
  logins: state.logins.map((login) => {
    if (login.life.is !== 'ended') return login;
    const { scattered: partitioned, ...copy } = login.life.copy as typeof login.life.copy & {
      scattered: boolean;
    };
    const left = (login.life.left as string) === 'scattered' ? 'partitioned' : login.life.left;
    return { ...login, life: { is: 'ended', copy: { ...copy, partitioned }, left } };
  }),
});

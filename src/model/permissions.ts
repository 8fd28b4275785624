/** The four object rights. A set of them is a bit mask, which is also how they are stored. */
export const RIGHTS = { read: 1, write: 2, delete: 4, accessControl: 8 } as const;
export const ALL_RIGHTS = 15;

export type Permission = keyof typeof RIGHTS;
export const PERMISSIONS = Object.keys(RIGHTS) as Permission[];

export function isPermission(value: unknown): value is Permission {
  return PERMISSIONS.includes(value as Permission);
}

export function rightsOf(permissions: readonly Permission[]): number {
  return permissions.reduce((rights, permission) => rights | RIGHTS[permission], 0);
}

export function permissionsOf(rights: number): Permission[] {
  return PERMISSIONS.filter((permission) => rights & RIGHTS[permission]);
}

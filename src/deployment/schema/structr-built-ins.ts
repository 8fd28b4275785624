import type { JsonObject } from '../fields';

// What Structr itself defines. Its exports mark built-in types, but not which of their members it put there.

const words = (text: string): string[] => text.trim().split(/\s+/);

/** Parents and traits that make a type nothing more than a node. */
export const PLAIN_BASES = words(
  'AbstractNode NodeInterface GraphObject PropertyContainer AccessControllable',
);

const LOCATION_TEXTS = words('city country houseNumber postalCode state stateDistrict street');
const LOCATION_NUMBERS = words('altitude latitude longitude');

/** For the types that applications commonly add to. */
export const OWN_PROPERTIES: ReadonlyMap<string, readonly string[]> = new Map(
  Object.entries({
    Principal:
      words(`blocked customPermissionQueryAccessControl customPermissionQueryDelete customPermissionQueryRead
      customPermissionQueryWrite eMail isAdmin isTwoFactorUser lastLoginDate locale password passwordAttempts
      passwordChangeDate proxyPassword proxyUrl proxyUsername publicKey publicKeys refreshTokens salt sessionData
      sessionIds twoFactorConfirmed twoFactorSecret twoFactorToken favorites`),
    User: words(
      'confirmationKey isUser localStorage skipSecurityRelationships twitterName homeDirectory img workingDirectory',
    ),
    Group: words('isGroup name'),
    AbstractFile:
      words(`hasParent includeInFrontendExport isExternal isMounted lastSeenMounted name nextSiblingId
      parentId path`),
    File: words(`base64Data cacheForSeconds checksum contentType crc32 dontCache fileModificationDate indexed isFile
      isTemplate md5 position sha1 sha512 size url version`),
    Folder: words(`enabledChecksums filesCount foldersCount isFolder mountDoFulltextIndexing mountLastScanned
      mountScanInterval mountTarget mountTargetFileType mountTargetFolderType mountWatchContents position files folders images`),
    Image:
      words(`exifIFD0Data exifSubIFDData gpsData height imageData isCreatingThumb isImage isThumbnail orientation
      tnMid tnSmall width`),
    Localization: words('domain imported locale localizedName'),
    MailTemplate: words('locale text'),
    Person:
      words(`birthday city country eMail eMail2 faxNumber1 faxNumber2 firstName gender lastName middleNameOrInitial
      newsletter phoneNumber1 phoneNumber2 salutation state street twitterName zipCode`),
    EMailMessage:
      words(`bcc cc content folder from fromMail header htmlContent inReplyTo messageId receivedDate replyTo
      sentDate subject to`),
    ContentItem: words('isContentItem kind position'),
    ContentContainer: words('isContentContainer path position'),
    Location: [...LOCATION_TEXTS, ...LOCATION_NUMBERS],
  }),
);

/** Those with an end at one of the types above. */
export const OWN_RELATIONSHIPS = words(`AbstractFileCONTAINS_NEXT_SIBLINGAbstractFile
  AbstractMinifiedFileMINIFICATIONFile EMailMessageHAS_ATTACHMENTFile FolderCONTAINSAbstractFile FolderCONTAINSFile
  FolderCONTAINSFolder FolderCONTAINSImage GroupCONTAINSPrincipal ImagePICTURE_OFUser ImagePICTURE_OFWidget
  ImageTHUMBNAILImage ODFExporterEXPORTS_TOFile ODFExporterUSES_TEMPLATEFile PrincipalFAVORITEFavoritable
  UserHOME_DIRFolder UserWORKING_DIRFolder VideoFileHAS_POSTER_IMAGEImage ContentContainerCONTAINSContentContainer
  ContentContainerCONTAINSContentItem MailboxCONTAINS_EMAILMESSAGESEMailMessage`);

/** Types that an export may point to without defining them. */
export const OMITTED_TYPES = [
  ...OWN_PROPERTIES.keys(),
  ...words('Page Site Widget Template DOMNode DOMElement Content'),
];

export const OWN_VIEWS = words('public ui all fav category editWidget _html_ _html_name');

/** Structr 6 leaves a built-in type out of its export unless the application changed it. */
export function implicitPropertiesOf(type: string): JsonObject {
  if (type !== 'Location') return {};
  const typeOf = (name: string): string => (LOCATION_NUMBERS.includes(name) ? 'number' : 'string');
  return Object.fromEntries(
    [...LOCATION_TEXTS, ...LOCATION_NUMBERS].map((name) => [name, { type: typeOf(name) }]),
  );
}

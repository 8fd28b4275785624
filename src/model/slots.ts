/** A map for objects that exist in great numbers and have the same keys. They share `places`, and each keeps an array. */
export class Slots<Key, Item> {
  private readonly items: (Item | undefined)[];

  constructor(private readonly places = new Map<Key, number>()) {
    this.items = new Array<Item>(places.size);
  }

  get(key: Key): Item | undefined {
    const place = this.places.get(key);
    return place === undefined ? undefined : this.items[place];
  }

  *[Symbol.iterator](): Iterator<[Key, Item]> {
    for (const [key, place] of this.places) {
      const item = this.items[place];
      if (item !== undefined) yield [key, item];
    }
  }

  set(key: Key, item: Item | undefined): void {
    let place = this.places.get(key);
    if (place === undefined) this.places.set(key, (place = this.places.size));
    this.items[place] = item;
  }
}

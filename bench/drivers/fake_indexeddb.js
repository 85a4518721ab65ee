// Makes fake-indexeddb the global IndexedDB.
import "npm:fake-indexeddb@6.2.9/auto";

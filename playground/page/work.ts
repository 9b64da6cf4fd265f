// The user's work: a task for each question, and the earlier ones that an example, a file or a link has replaced.
// It is kept in the browser's own storage, and in memory if that fails.

import { checkedTask, hasSameTexts, QUESTIONS, type Question, type Task } from "./task.js";

const KEY_OF_QUESTION = "pds.question";
const KEY_OF_EARLIER = "pds.earlier";

function keyOf(question: Question): string {
  return `pds.task.${question}`;
}

export class Work {
  question: Question = "finite";
  /** The latest comes first. */
  earlier: Task[] = [];
  private readonly tasks = new Map<Question, Task>();
  /** What this tab has last seen under each key. If the storage has something else, another tab has written it. */
  private readonly seen = new Map<string, string | null>();
  /** The keys whose last reading or writing has failed. */
  private readonly failed = new Set<string>();

  /** `isExample` tells the tasks that need not be kept. */
  constructor(private readonly isExample: (task: Task) => boolean) {
    const last = this.load(KEY_OF_QUESTION, (data) => data as Question);
    this.question = QUESTIONS.find((question) => question === last) ?? "finite";
    for (const question of QUESTIONS) {
      const task = this.load(keyOf(question), checkedTask);
      if (task?.question === question) {
        this.tasks.set(question, task);
      }
    }
    this.takeStoredEarlier();
  }

  /** Whether something would be lost by a reload. */
  get isUnsaved(): boolean {
    return this.failed.size > 0;
  }

  taskOf(question: Question): Task | undefined {
    return this.tasks.get(question);
  }

  /** Whether it has text that could not be had again from an example. */
  isOwn(task: Task): boolean {
    return task.inputs.some(({ text }) => text.trim() !== "") && !this.isExample(task);
  }

  /** Goes on with this task, as after typing. */
  edit(task: Task): void {
    const key = keyOf(task.question);
    const before = this.seen.get(key);
    const stored = this.load(key, checkedTask, before);
    if (stored !== undefined && !hasSameTexts(stored, task)) {
      this.keep(stored);
    }
    this.question = task.question;
    this.tasks.set(task.question, task);
    this.store(key, task);
    this.store(KEY_OF_QUESTION, task.question);
  }

  /** Puts another task in place of the one that its question has, which can be had again. */
  replace(task: Task): void {
    const old = this.tasks.get(task.question);
    if (old !== undefined && !hasSameTexts(old, task)) {
      this.keep(old);
    }
    this.edit(task);
  }

  forgetEarlier(): void {
    this.earlier = [];
    this.store(KEY_OF_EARLIER, []);
  }

  private keep(task: Task): void {
    if (this.isOwn(task)) {
      this.takeStoredEarlier();
      this.addEarlier([task]);
      this.store(KEY_OF_EARLIER, this.earlier);
    }
  }

  private addEarlier(tasks: Task[]): void {
    const isNew = (old: Task): boolean =>
      !tasks.some((task) => task.question === old.question && hasSameTexts(task, old));
    this.earlier = [...tasks, ...this.earlier.filter(isNew)];
  }

  private takeStoredEarlier(): void {
    const check = (data: unknown): Task[] => (data as unknown[]).map(checkedTask);
    this.addEarlier(this.load(KEY_OF_EARLIER, check, this.seen.get(KEY_OF_EARLIER)) ?? []);
  }

  /** Gives what is stored under a key, unless that is the text `known`. */
  private load<T>(key: string, check: (data: unknown) => T, known: string | null = null): T | undefined {
    try {
      const text = localStorage.getItem(key);
      this.seen.set(key, text);
      return text === null || text === known ? undefined : check(JSON.parse(text));
    } catch {
      // What cannot be read is overwritten next. If the storage is switched off, that fails and is reported.
      return undefined;
    }
  }

  private store(key: string, value: unknown): void {
    try {
      const text = JSON.stringify(value);
      localStorage.setItem(key, text);
      this.seen.set(key, text);
      this.failed.delete(key);
    } catch {
      this.failed.add(key);
    }
  }
}

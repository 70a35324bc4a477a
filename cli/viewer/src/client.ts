// Requests to the server. Addresses are relative, so a token or a proxy's prefix carries over.

export class Client {
  /** Bytes of the model that have come, as they were on the wire. */
  received = 0;

  /** With `question` it is a POST. */
  async ask(name: string, question?: unknown): Promise<Response> {
    const post = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify(question),
    };
    const response = await fetch(`viewer/${name}`, question === undefined ? {} : post).catch(() => {
      throw new Error("the server cannot be reached");
    });
    if (!response.ok) {
      const isOurs = response.headers.get("content-type")?.startsWith("text/plain");
      throw new Error(isOurs ? (await response.text()).trim() : `the server answers ${response.status}`);
    }
    return response;
  }

  async bytes(name: string, question?: unknown): Promise<ArrayBuffer> {
    const response = await this.ask(name, question);
    const bytes = await response.arrayBuffer();
    this.received += Number(response.headers.get("content-length") ?? bytes.byteLength);
    return bytes;
  }

  async json<T>(name: string): Promise<T> {
    return JSON.parse(new TextDecoder().decode(await this.bytes(name))) as T;
  }
}

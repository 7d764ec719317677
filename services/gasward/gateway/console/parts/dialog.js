import { newId } from "../actions.js";
import { explain } from "../api.js";
import { Component, html } from "../html.js";
import { update } from "../state.js";

// `body` and `submit` are given the filled fields. `submit` is also given an id that stays the
// same if the form is sent again, so that a retry after a lost answer is not a second event.
export const ask = (dialog) => update({ dialog: { id: newId(), ...dialog } });

export class Dialog extends Component {
  state = { values: {}, error: null, busy: false };

  componentDidMount() {
    this.base.showModal();
    this.read();
  }

  read = () => {
    const filled = [...new FormData(this.base.firstChild)].map(([name, value]) => [name, value.trim()]);
    const values = Object.fromEntries(filled.filter(([, value]) => value));
    this.setState({ values });
    return values;
  };

  submit = async (event) => {
    event.preventDefault();
    if (this.state.busy) return;
    this.setState({ busy: true });
    try {
      await this.props.submit(this.read(), this.props.id);
      this.base.close();
    } catch (error) {
      this.setState({ busy: false, error: explain(error) });
    }
  };

  render({ title, intro, body, verb }, { values, error }) {
    return html`<dialog aria-labelledby="dialog-title" onClose=${() => update({ dialog: null })}>
      <form onSubmit=${this.submit} onChange=${this.read}>
        <h2 id="dialog-title">${title}</h2>
        ${intro && html`<p class="quiet">${intro}</p>`}
        ${body?.(values)}
        ${error && html`<p class="trouble" role="alert">${error}</p>`}
        <footer>
          ${verb && html`<button class="primary">${verb}</button>`}
          <button type="button" onClick=${() => this.base.close()}>${verb ? "Cancel" : "Close"}</button>
        </footer>
      </form>
    </dialog>`;
  }
}

export function Field({ label, options, ...input }) {
  const choices = options?.map(([value, text]) => html`<option value=${value}>${text}</option>`);
  return html`<label class="field">
    <span>${label}</span>
    ${options ? html`<select ...${input}>${choices}</select>` : html`<input autocomplete="off" ...${input} />`}
  </label>`;
}

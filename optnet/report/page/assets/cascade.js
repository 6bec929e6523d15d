// Stepping through the rounds. The picture is drawn already; only its classes change.

function startStepper(slider) {
  const [earlier, later, progress] = ["earlier", "later", "progress"].map((id) => document.getElementById(id));

  function markState(mark, round, step) {
    mark.classList.toggle("failed", round !== null && round <= step);
    mark.classList.toggle("latest", round === step);
  }

  function showStep(wanted) {
    const run = data.runs[chosenRun];
    const last = run.failures.length - 1;
    const step = Math.max(0, Math.min(wanted, last));
    const roundOf = (bank) => run.round[slotOf.get(Number(bank))];
    slider.max = last;
    slider.value = step;
    earlier.setAttribute("aria-disabled", step === 0);
    later.setAttribute("aria-disabled", step === last);

    for (const mark of all(".ring [data-bank]")) markState(mark, roundOf(mark.dataset.bank), step);
    for (const mark of all(".ring .number")) {
      mark.querySelector("text").textContent = roundOf(mark.dataset.bank) ?? "";
    }
    for (const loan of all(".ring .loan")) {
      loan.classList.toggle("absent", loan.dataset.network !== run.loans);
      markState(loan, roundOf(loan.dataset.borrower), step);
    }
    for (const list of all(".rounds")) list.hidden = Number(list.dataset.run) !== chosenRun;
    for (const item of all(".rounds:not([hidden]) li")) {
      item.classList.toggle("latest", last > 0 && Number(item.dataset.round) === step);
      item.classList.toggle("ahead", Number(item.dataset.round) > step);
    }
    const failed = run.failures.slice(0, step + 1).reduce((sum, each) => sum + each);
    const moment = step ? `After round ${step} of ${last}` : last ? "At the start" : "At the end";
    progress.textContent = `${moment}: ${count(failed)} of ${count(data.size)} failed`;
  }

  slider.addEventListener("input", () => showStep(slider.valueAsNumber));
  earlier.addEventListener("click", () => showStep(slider.valueAsNumber - 1));
  later.addEventListener("click", () => showStep(slider.valueAsNumber + 1));
  runListeners.push(() => showStep(Infinity));
}

if (data.runs.length) {
  startStepper(document.getElementById("round"));
  chooseRun(0);
}
if (location.hash.startsWith("#bank-")) chooseBank(Number(location.hash.slice(6)));

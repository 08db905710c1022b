// Asks for a name and then a town, and prints both.
import { createElement as element, useState } from "react";
import { render, Box, Text, useApp } from "ink";
import TextInput from "ink-text-input";

const questions = ["Name", "Town"];

function Form() {
  const { exit } = useApp();
  const [answers, setAnswers] = useState([]);
  const [value, setValue] = useState("");

  function submit(answer) {
    setAnswers([...answers, answer]);
    setValue("");
    if (answers.length + 1 === questions.length) {
      setImmediate(exit);
    }
  }

  if (answers.length === questions.length) {
    return element(Text, null, `Submitted ${JSON.stringify(answers)}`);
  }

  const field = element(TextInput, { value, onChange: setValue, onSubmit: submit });
  return element(Box, null, element(Text, null, `${questions[answers.length]}: `), field);
}

render(element(Form));
